"""The map as a page that builds on it sees it."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import attrs
import pytest
from PIL import Image

from cases import demand, link, network, plan, site
from edgeon._model.names import label
from edgeon._output.maps import colours
from edgeon._output.maps.component import map_data, map_script, map_style, script_json
from edgeon._output.maps.plan_data import plan_data
from mapped import brownfield, pacific

# The colours within `reach` pixels of a place, given as a row or as a point.
_COLOURS_AT = """([place, reach]) => {
  map.draw();
  const { x, y } = place.table ? map.pixelOf(place) : place;
  const pen = document.querySelector(".em-canvas").getContext("2d");
  const copy = new OffscreenCanvas(2 * reach + 1, 2 * reach + 1).getContext("2d");
  copy.drawImage(pen.canvas, Math.round(reach - x), Math.round(reach - y));
  const { data } = copy.getImageData(0, 0, 2 * reach + 1, 2 * reach + 1);
  const hex = (at) =>
    "#" + [0, 1, 2].map((n) => data[at + n].toString(16).padStart(2, "0")).join("");
  return Array.from({ length: data.length / 4 }, (_, at) => hex(4 * at));
}"""


def colours_at(page, place, reach=4):
    if isinstance(place, str):
        place = dict(zip(("table", "id"), place.split(), strict=True))
    return set(page.evaluate(_COLOURS_AT, [place, reach]))


@pytest.fixture
def mount(open_page, tmp_path):
    def mount(scenario, solution=None, style="", **options):
        (path := tmp_path / "page.html").write_text(
            f'<!doctype html><meta charset="utf-8"><style>{map_style()}</style>'
            f'<div id="host" style="height:700px;{style}"></div><script>{map_script()}'
            f"const told = [], data = {script_json(map_data(scenario, solution))};"
            "const map = EdgeonMap.mount(host, {...data, onSelect: (row) => told.push(row),"
            "layers: {towns: false, names: false, doubts: false}});</script>",
            "utf-8",
        )
        return open_page(path, **options)

    return mount


def test_what_is_built_or_unserved_stands_out_and_layers_switch(mount):
    page, paint = mount(*brownfield()), colours.PAINT
    assert paint["built"] in colours_at(page, "links a-d")
    assert paint["unserved"] in colours_at(page, "demands e")
    assert len(colours_at(page, "links c-d")) > 1
    assert colours_at(page, "links b-e") == {paint["land"]}
    legend = page.inner_text(".em-legend")
    assert all(word in legend for word in ("enlarged", "to build", "not built", "Mbit/s"))

    page.click("summary")
    page.get_by_label("Links to build").uncheck()
    assert paint["built"] not in colours_at(page, "links a-d")
    assert "to build" not in page.inner_text(".em-legend")
    page.select_option("select", "delay")
    assert colours.DELAY[-1] in colours_at(page, "demands d")


def test_namesakes_whose_ids_start_alike_are_told_apart_as_in_messages(mount):
    ids = [
        "aaaaaaaa-0000-0000-0000-000000000000",
        "aaaaaaaa-0000-0000-0000-000000000001",
        "bbbbbbbb-0000-0000-0000-000000000000",
    ]
    sites = [
        site(node, id=id_, tags={"name": "Depot"}) for node, id_ in zip("abc", ids, strict=True)
    ]
    scenario = network([link("a-b"), link("b-c")], sites, [demand("a")])
    listed = mount(scenario, plan(("a", ids[0], 1), sites=ids)).inner_text(".em-panel")
    labels = [label(scenario, "site", id_) for id_ in ids]
    assert labels == [f"Depot ({ids[0]})", f"Depot ({ids[1]})", "Depot (bbbbbbbb)"]
    assert all(own in listed for own in labels)


def test_plans_are_swapped_over_one_network_and_view(mount):
    scenario, first = brownfield()
    grown = attrs.evolve(scenario, demands=[demand("c", 150, id="later")])
    second = attrs.evolve(plan(("later", "fresh", 1), sites=["old", "kept"]), built_links=("a-d",))
    page = mount(scenario)
    assert "4 sites on offer" in page.inner_text(".em-panel")
    page.get_by_label("Zoom in").click()
    view = page.evaluate("map.view()")

    def set_plan(data):
        page.evaluate("text => map.setPlan(JSON.parse(text))", script_json(data))
        return page.inner_text(".em-panel")

    page.evaluate("map.select({table: 'sites', id: 'fresh'})")
    assert "New, 38% used" in set_plan(plan_data(scenario, first))
    assert "Existing, 75% used" in set_plan(
        plan_data(grown, second, own_demands=True, before=first)
    )
    assert colours.PAINT["built"] not in colours_at(page, "links a-d")
    assert page.evaluate("[map.view(), told]") == [view, []]
    with pytest.raises(Exception, match="own_demands=True"):
        set_plan(plan_data(grown, second))
    with pytest.raises(Exception, match="other nodes or links"):
        set_plan(plan_data(*pacific()))
    assert "Status: candidate" in set_plan(None)


def test_rows_are_chosen_by_mouse_and_by_keyboard_and_marked(mount):
    page = mount(*brownfield())
    page.click(".em-frame", position=page.evaluate("map.pixelOf({table: 'links', id: 'a-d'})"))
    assert "Building cost 70 KES" in page.inner_text(".em-panel")
    page.keyboard.press("Escape")
    before = page.evaluate("map.view()")
    page.keyboard.press("ArrowRight")
    assert page.evaluate("map.view().x") > before["x"]
    for _ in range(4):
        page.keyboard.press("Tab")
    page.keyboard.type("lake h")
    for key in "Tab", "Enter":
        page.keyboard.press(key)
    assert page.evaluate("told") == [
        {"table": "links", "id": "a-d", "name": "Hub – North"},
        None,
        {"table": "sites", "id": "fresh", "name": "Lake hall"},
    ]
    assert page.evaluate("document.activeElement.textContent") == "← All"

    page.evaluate("map.mark({nodes: ['b', 'unknown']}, {label: 'Cut off', fit: true})")
    assert colours.PAINT["mark"] in colours_at(page, "nodes b", 14)
    assert "cut off" in page.inner_text(".em-legend")
    page.evaluate("map.mark(null)")
    assert colours.PAINT["mark"] not in colours_at(page, "nodes b", 14)


def test_a_map_that_is_mounted_while_hidden_fits_when_shown(mount):
    page = mount(*brownfield(), style="display:none")
    page.evaluate("host.style.display = ''")
    page.wait_for_function("map.view().x > 0")
    assert colours.PAINT["unserved"] in colours_at(page, "demands e")


def test_a_link_over_the_pacific_leaves_by_the_edge():
    network = map_data(*pacific())["network"]
    (tokyo, francisco, *_), (west, _, east, _) = network["nodes"]["x"], network["world"]["box"]
    assert list(network["links"]["parts"]) == [0]
    assert [part[::2] for part in network["links"]["parts"][0]] == [
        [tokyo, east],
        [west, francisco],
    ]


def test_offline_there_are_land_sea_and_towns(mount):
    scenario, _ = brownfield()
    page, towns = mount(scenario), map_data(scenario)["network"]["towns"]
    port = page.evaluate("map.pixelOf({table: 'nodes', id: 'b'})")
    assert colours_at(page, port | {"x": port["x"] + 80}) == {colours.PAINT["sea"]}
    assert colours_at(page, port | {"x": port["x"] - 60, "y": port["y"] - 10}) == {
        colours.PAINT["land"]
    }
    assert {"Nairobi", "Mombasa", "Garissa"} <= set(towns["name"])


def test_tiles_are_fetched_once_the_reader_gives_an_address(open_report):
    asked, tile = [], io.BytesIO()
    Image.new("RGB", (256, 256), "#123456").save(tile, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        page = open_report(*brownfield(), may_fetch=address)
        page.click(".em-bar summary")

        def give(text):
            page.get_by_label("tile address").fill(text)
            page.keyboard.press("Enter")

        give(address)
        assert ("holds {z}" in page.inner_text(".em-menu"), asked) == (True, [])
        # Nairobi, on the usual grid of tiles.
        with page.expect_response(lambda got: got.url.endswith(("/6/38/32", "/7/77/64"))):
            give(address + "{z}/{x}/{y}")
        assert "refuse tiles to a page opened from a file" in page.inner_text(".em-menu")
        for _ in range(100):
            picture = Image.open(io.BytesIO(page.locator(".em-frame").screenshot())).convert("RGB")
            if (colour := picture.getpixel((100, 300))) == (0x12, 0x34, 0x56):
                break
        server.shutdown()
    assert colour == (0x12, 0x34, 0x56)
