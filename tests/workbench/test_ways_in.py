"""The browser's start, a proxy, the template, and files that come in parts."""

import queue
import sqlite3
import webbrowser
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import shapely
from pyogrio.raw import write
from starlette.responses import PlainTextResponse

import edgeon
from edgeon._workbench.guard import Guard
from edgeon._workbench.intake import take_over
from edgeon._workbench.launch import opened_in_browser
from edgeon._workbench.order import Order
from edgeon._workbench.proxy import Proxy
from edgeon._workbench.question import Question
from edgeon._workbench.study import Study

HUB = "HTTPS://Hub.example:443/user/a%40b/proxy/{port}/"


def test_a_private_file_leads_to_the_page_which_offers_the_template(
    serve, browser, tmp_path, monkeypatch
):
    server, asked = serve("--proxy", "http://127.0.0.1:{port}/user/me"), queue.Queue()
    assert server.root.startswith("/user/me/")
    monkeypatch.setattr(webbrowser, "open", asked.put)
    with opened_in_browser(server.address, tmp_path), closing(browser.new_page()) as page:
        address, (file,) = asked.get(timeout=60), tmp_path.glob(".*.html")
        assert (address, file.stat().st_mode & 0o777) == (file.as_uri(), 0o600)
        page.set_default_timeout(180_000)
        page.goto(address)
        with page.expect_download() as download:
            page.get_by_role("button", name="Download a template").click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert not file.exists()
    assert len(edgeon.read(tmp_path / "network.xlsx").nodes) == 4


def answer(path, **headers):
    """Of the guard, with no socket."""

    async def echo(scope, receive, send):
        await PlainTextResponse(scope["path"])(scope, receive, send)

    async def send(message):
        sent.append(message)

    sent, pairs = [], [(name.encode(), text.encode()) for name, text in headers.items()]
    guard = Guard(echo, "token", 8400, Proxy.at(HUB, 8400))
    with pytest.raises(StopIteration):
        guard({"type": "http", "path": path, "headers": pairs}, None, send).send(None)
    return sent[1]["body"].decode()


@pytest.mark.parametrize("host", ["hub.example", "127.0.0.1:8400"])
@pytest.mark.parametrize("prefix", ["", "/user/a@b/proxy/8400"])
def test_a_proxy_gets_in_with_the_token_and_its_own_origin_alone(host, prefix):
    page = f"{prefix}/token/api/study"
    assert answer(page, host=host, origin="https://hub.example") == "/token/api/study"
    assert "another site" in answer(page, host=host, origin="http://hub.example")
    assert "another host" in answer(page, host="other.example")
    assert "its token" in answer(f"{prefix}/api/study", host=host)


def test_a_proxy_needs_a_whole_address(cli):
    assert "--proxy takes an address" in cli("serve", "--proxy", "hub.example/me").err


@pytest.mark.filterwarnings("ignore::edgeon.InputWarning")
def test_a_study_takes_a_file_with_its_parts(cli):
    def names():
        order = Order(Question(), study.inputs_of(study.draft), study.draft.files, {})
        return sorted(edgeon.read(*(order.folder / name for name in order.inputs)).node)

    for path, name in ("m.shp", "mast"), ("n.gpkg", "old"), ("next.gpkg", "next"):
        point = shapely.to_wkb([shapely.Point(len(name), 50)])
        options = {"layer_options": {"SPATIAL_INDEX": "NO"}, "crs": "EPSG:4326"}
        write(path, point, [np.array([name], object)], ["name"], geometry_type="Point", **options)
    Path("m.shp.xml").write_text("<metadata/>")
    Path("study").mkdir()
    study = Study(Path("study").resolve())
    with closing(sqlite3.connect("n.gpkg")) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; UPDATE n SET name = 'edited'")
        take_over(study, [*Path().glob("m.*"), Path("n.gpkg")], Question())
    assert names() == ["edited", "mast"]
    study.change_files({"n.gpkg": Path("next.gpkg")})
    assert (names(), "n.gpkg-wal" in study.draft.files) == (["mast", "next"], False)
