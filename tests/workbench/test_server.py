import io
import json
import socket
import zipfile
from pathlib import Path

import psutil
import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, site
from planners import LINKS, NODES
from served import Server

TOWNS, SPANS = (text.replace("|", ",").encode() for text in (NODES, LINKS))


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("served"), "--upload-limit", 1)
    yield server
    assert server.end() == 0


@pytest.fixture
def server(running, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in running.api("study")["files"]:
        running.api("drop", {"name": name})
    running.api("question", {})
    return running


def files_under(server):
    return {path: path.read_bytes() for path in server.study.parent.rglob("*") if path.is_file()}


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [own.laddr.ip for own in sockets if own.status == "LISTEN"] == ["127.0.0.1"]


@pytest.mark.parametrize("path", ["", "main.js", "api/study"])
def test_a_request_needs_the_token(server, path):
    token = server.root.strip("/")
    assert server.request("GET", server.root + path)[0] == 200
    for root in "/", f"/{token[:-1]}/", f"/{token}x/", f"/x/{token}/", "/%C3%A9/":
        status, text, _ = server.request("GET", root + path)
        assert (status, token.encode() in text) == (403, False)


def test_a_foreign_host_or_origin_is_refused(server):
    own, before = f"localhost:{server.port}", files_under(server)
    for host in "planner.example", f"planner.example:{server.port}", "127.0.0.1:1", f"{own}.x":
        assert server.request("GET", "api/study", Host=host)[0] == 403
    for origin in "http://planner.example", "null", "http://127.0.0.1:1", f"http://{own}.x":
        assert server.request("POST", "api/question", '{"seed": 1}', Origin=origin)[0] == 403
        assert server.upload("towns.csv", TOWNS, Origin=origin)[0] == 403
    assert files_under(server) == before
    status, _, headers = server.request("GET", "", Host=own, Origin=f"http://{own}")
    assert (status, headers["Referrer-Policy"]) == (200, "strict-origin")
    assert "script-src 'self';" in headers["Content-Security-Policy"]


def test_an_upload_names_no_path_and_is_no_code(server):
    before = files_under(server)
    paths = "../towns.csv", "..\\towns.csv", str(server.study / "towns.csv"), "C:towns.csv"
    odd = "", "..", ".towns.csv", "~towns.csv", "to\0wns.csv", "NUL.csv", "t" * 300 + ".csv"
    for name in *paths, *odd, "rule.py", "rule.py.gz", "edgeon.toml", "plan.pickle":
        assert server.upload(name, TOWNS)[0] == 400, name
    assert files_under(server) == before
    assert server.upload("Städte (2027) <b>.CSV", TOWNS)[0] == 200
    assert server.api("reading")["network"]["nodes"]["id"] == ["Aro", "Bel", "Cor"]


def test_an_upload_keeps_to_the_limit(server):
    before, chunk = files_under(server), b"x" * 100_000
    status, text = server.upload("towns.csv", None, Content_Length="1000001")
    assert (status, b"1 MB" in text) == (413, True)
    # In chunks, it states no length.
    assert server.upload("towns.csv", iter([*[chunk] * 10, b"x"]))[0] == 413
    assert server.request("POST", "api/question", Content_Length="1000001")[0] == 413
    assert files_under(server) == before
    assert server.upload("towns.csv", chunk * 10)[0] == 200


def test_a_question_names_no_file_and_no_plugin(server):
    for key in "plugin", "input", "output", "keep", "scheduler":
        assert key in server.api("question", {key: ["rule.py"]})["error"]
    assert "whole number" in server.api("question", {"years": 2.5})["error"]
    assert server.api("question", {"param": {"rent.ledger": "x"}})["question"]["param"] == {}
    for path in "api/runs/1/files/..%2Fstudy.json", "api/runs/1/files/run.json", "..%2Fguard.py":
        assert server.request("GET", path)[0] == 404
    assert server.request("POST", "api/question", "[1")[0] == 400


def test_sizes_and_a_warnings_own_correction(server):
    server.upload("towns.csv", TOWNS)
    server.upload("spans.csv", SPANS.replace(b"km", b"km,Status") + b",planned")
    size = {"name": "hall", "compute_capacity": 500, "network_capacity": 900, "fixed_cost": 7}
    assert server.api("sizes", {"sizes": [size]})["sizes"] == [size]
    reading = server.api("reading")
    assert reading["sizes"]["rows"] == [["500", "900", "3"]]
    ((flag, argument),) = next(w for w in reading["warnings"] if w["offers"])["offers"][0]["flags"]
    server.api("question", {flag: [argument]})
    links = (own["network"]["links"]["id"] for own in (reading, server.api("reading")))
    assert list(map(len, links)) == [1, 2]


def test_the_form_says_which_demands_a_delay_limit_holds_for(server, tmp_path):
    edgeon.write(file := tmp_path / "net.json", given := edgeon.generate(300, shape="operator"))
    server.upload(file.name, file.read_bytes())
    assert server.api("reading")["reach"]["settings.max_delay_ms"].startswith("Holds for 0 of")
    server.api("demo", {"name": "operator"})
    demo = server.api("reading")
    assert "their own" not in demo["reach"]["settings.max_delay_ms"]
    assert demo["network"]["demands"]["limit"] == list(map(given.delay_limit, given.demands))


def test_a_correction_with_a_blank_in_it_gets_no_button(server):
    server.upload("spans.csv", b"From,To,Latency (ms),Aufmass\na,b,1,41\nb,c,2,57\nc,a,2,13")
    (warning,) = server.api("reading")["warnings"]
    assert "FIELD=Aufmass" in warning["message"]
    assert [offer["flags"] for offer in warning["offers"]] == [[["unused", "spans.csv:Aufmass"]]]


def test_an_existing_site_that_is_pinned_closed_is_taken_away(server, cli):
    sites = [site("a", status="existing"), site("b", 120, cost=9)]
    edgeon.write("net.json", network([link("a-b")], sites, [demand("a")], **MONEY_ONLY))
    server.upload("net.json", Path("net.json").read_bytes())
    first = server.api("runs", {})["run"]
    server.wait_until(lambda study: not study["live"])
    second = server.api(f"runs/{first}/again", {"open": [], "close": ["a"]})["run"]
    assert server.wait_until(lambda study: not study["live"])["question"]["close"] == ["a"]
    changes = server.api(f"runs/{second}/against/{first}?year=0")["changes"]
    assert [(c["id"], c["change"]) for c in changes] == [("b", "added"), ("a", "dropped")]
    assert [c["sizes"] for c in changes] == ["120", "300"]
    folder = server.study / f"runs/{second}"
    assert cli("check", "--config", folder / "edgeon.toml", folder / "plan.json").code == 0


def test_a_crash_of_the_search_loses_nothing(server, tmp_path):
    edgeon.write(file := tmp_path / "net.json", scenario := edgeon.generate(150))
    server.upload(file.name, file.read_bytes())
    server.api(
        "question",
        {"objective": "coverage", "time_limit": 3000, "set": {"settings.max_sites": "9"}},
    )
    number = server.api("runs", {})["run"]
    assert "is running" in server.api("runs", {})["error"]
    server.wait_until(lambda study: study["live"]["views"])
    for worker in server.workers():
        worker.kill()
    run = server.wait_until(lambda study: not study["live"])["runs"][-1]
    assert (run["state"], "ended" in run["reason"]) == ("cut short", True)

    # The run keeps the file that it read.
    server.upload(file.name, TOWNS)
    assert (server.study / f"inputs/{run['inputs']}/net.json").read_bytes() == file.read_bytes()
    plan = json.loads(server.request("GET", f"api/runs/{number}/files/plan.json")[1])
    assert 0 < len(plan["sites"]) <= 9
    assert edgeon.verify(scenario, edgeon.read_solution(server.study / f"runs/{number}/plan.json"))


def test_the_question_outlasts_its_files_and_its_plugins(server):
    server.upload("towns.csv", TOWNS)
    server.api("question", {"set": {"settings.budget": "9"}, "param": {"rent.rate": "7"}})
    question = server.api("drop", {"name": "towns.csv"})["question"]
    assert (question["set"], question["param"]) == ({"settings.budget": "9"}, {})
    server.api("question", question)
    assert server.api("afresh", {})["question"]["set"] == {}
    saved = json.loads((server.study / "study.json").read_text())
    assert saved["question"]["param"]["rent.rate"] == "7"


def test_a_crash_keeps_the_rollout_on_the_map(server, tmp_path, cli):
    edgeon.write(file := tmp_path / "net.json", edgeon.generate(120, shape="operator"))
    server.upload(file.name, file.read_bytes())
    server.api("question", {"years": 2, "growth": 1.5, "start": 2030})
    number = server.api("runs", {})["run"]
    server.wait_until(lambda study: study["live"]["views"])
    for worker in server.workers():
        worker.kill()
    assert server.wait_until(lambda study: not study["live"])["runs"][-1]["state"] == "cut short"
    archive = server.request("GET", f"api/runs/{number}/files/run.zip")[1]
    zipfile.ZipFile(io.BytesIO(archive)).extractall("kept")
    assert (cli("check", "kept/rollout").code, Path("kept/rollout/report.html").exists()) == (0, 1)


def test_a_years_files_have_what_earlier_years_built_as_existing(server):
    sites = [site("a", 100, 10), site("a", 300, 25, id="hall"), site("b", 300, 40)]
    links = [link("a-b", 9), link("b-c", status="candidate", fixed_cost=5)]
    given = network(links, sites, [demand("a", 80), demand("c", 50)], **MONEY_ONLY)
    edgeon.write("net.json", given)
    server.upload("net.json", Path("net.json").read_bytes())
    # The hall is beyond the first year's budget.
    asked = {"years": 2, "start": 2030, "growth": 2, "upgrade_cost": 3, "budget": 56}
    server.api("question", asked)
    run = f"api/runs/{server.api('runs', {})['run']}"
    server.wait_until(lambda study: not study["live"])
    _, text, headers = server.request("GET", f"{run}/files/plan.geojson?year=1")
    rows = [feature["properties"] for feature in json.loads(text)["features"]]
    opened = {r["site"]: (r["change"], r["opening_cost"]) for r in rows if r["layer"] == "site"}
    assert opened == {"hall": ("enlarged", 18), "b": ("existing", 0)}
    assert not any(row.get("built") for row in rows)
    assert "plan-2031.geojson" in headers["content-disposition"]
    report = server.request("GET", f"{run}/files/plan.html?year=1")[1].decode()
    assert all(words in report for words in ("year 2031", "of which 18 to build", "least cost"))


def test_the_command_says_what_is_in_its_way(server, cli, tmp_path):
    (tmp_path / "notes.txt").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in [
            (("--study", server.study), "is open in another"),
            (("--study", "."), "holds other files"),
            (("--port", taken.getsockname()[1]), "--port 0 picks one"),
            (("absent.xlsx",), "Cannot read absent.xlsx"),
        ]:
            result = cli("serve", "--no-browser", *arguments)
            assert (result.code, words in " ".join(result.err.split())) == (2, True), result.err
