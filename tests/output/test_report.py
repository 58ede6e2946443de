import attrs
import pytest

import edgeon
from cases import demand, link, network, site
from edgeon._model.solution import Objective
from mapped import HOSTILE, brownfield


@pytest.mark.parametrize("position", [{"lat": 50}, {"x_km": 5}, {}])
def test_the_report_in_a_browser(open_report, position):
    other = {"lat": "lon", "x_km": "y_km"}
    nodes = [
        edgeon.Node(name, name=HOSTILE, **position, **{other[key]: 3 * at for key in position})
        for at, name in enumerate("abc")
    ]
    demands = [demand("a", id=HOSTILE, backups=1), demand("b", id="voice"), demand("c", id="far")]
    links = [link("a-b"), link("b-c", 9)]
    scenario = attrs.evolve(network(links, list(map(site, "abc")), demands, nodes), name=HOSTILE)
    plan = edgeon.solve(scenario)
    page = open_report(scenario, plan)

    assert page.inner_text("h1") == HOSTILE
    assert page.inner_text("#sites") == "3"
    assert page.inner_text("#cost") == f"{plan.metrics.cost:,.0f}"
    assert float(page.inner_text("#score")) == pytest.approx(plan.score, rel=1e-5)
    assert float(page.inner_text("#bound")) == pytest.approx(plan.bound, rel=1e-5)
    assert page.inner_text("#usage") == "26.7%"

    def click_site_at(node):
        position = page.evaluate("id => map.pixelOf({table: 'sites', id})", node)
        page.hover(".em-frame", position=position)
        assert HOSTILE in page.inner_text(".em-tooltip")
        page.click(".em-frame", position=position)
        return page.locator(".em-panel td:first-child").all_inner_texts()

    assert click_site_at("c") == [f"{HOSTILE} (far)"]
    assert "Site c" in page.inner_text(".em-panel")
    page.get_by_label("Zoom out").click()
    assert click_site_at("b") == [HOSTILE, f"{HOSTILE} (voice)"]
    assert f"{HOSTILE} (a) (backup)" in page.inner_text(".em-panel")
    page.fill(".em-finder", "voi")
    page.click(".em-panel button")
    assert "Limit 5 ms" in page.inner_text(".em-panel")
    assert page.locator("img").count() == 0


def test_a_network_of_one_node(open_report):
    scenario = network([], [site("a")], [demand("a")], [edgeon.Node("a", lat=1, lon=179.9)])
    assert (
        open_report(scenario, edgeon.solve(scenario)).inner_text("#gap") == "score proven optimal"
    )


def test_the_report_of_version_2_gives_names_and_money(open_report):
    page = open_report(*brownfield())

    def rows(table):
        return [row.split("\t") for row in page.locator(f"{table} tr").all_inner_texts()]

    assert page.inner_text("#cost") == "1,600 KES"
    assert "1,570 to build; penalties of 10,000" in page.inner_text("#cost + dd")
    assert page.inner_text("#sites + dd") == "1 existing, 1 enlarged, 1 new, 1 link to build"
    assert (page.inner_text("#served"), page.inner_text("#delay")) == ("90%", "5.8 ms")
    assert rows("#works")[1:] == [
        ["Lake hall", "new site", "200", "1,000"],
        ["Hub (big)", "enlarged site", "400", "500"],
        ["Hub – North", "new link", "", "70"],
    ]
    *parts, total = (float(row[-1].replace(",", "")) for row in rows("#costs"))
    assert sum(parts) == total == 11_600
    assert rows("#resources")[1:] == [["gpu", "2", "8"]]
    assert rows("#unavoidable")[1:] == [["Hub – North", "link", "North"]]


def test_a_notebook_shows_the_headline_and_the_map(open_page, tmp_path):
    scenario, plan = brownfield()
    shown, bare = edgeon.show(scenario, plan), edgeon.show(attrs.evolve(scenario, name=HOSTILE))
    assert "Spending: 1,600 KES" in repr(shown)
    (path := tmp_path / "cells.html").write_text(
        f'<meta charset="utf-8">{shown._repr_html_()}{bare._repr_html_()}', "utf-8"
    )
    page = open_page(path)
    first, second = (page.frame_locator(f"iframe >> nth={at}") for at in (0, 1))
    assert first.locator("#sites").inner_text() == "3"
    assert "Lake hall" in first.locator(".em-panel").inner_text()
    assert second.locator("h1").inner_text() == HOSTILE
    assert "5 nodes, 5 links" in second.locator(".em-panel").inner_text()


def test_the_gap_is_set_beside_the_objective_that_it_is_about(open_report):
    scenario, plan = brownfield()
    aim = Objective(name="coverage", value=0.9, bound=0.96)
    run = attrs.evolve(plan.run, history=((0.1, 0.85), (0.5, 0.9)), seconds=1)
    page = open_report(scenario, attrs.evolve(plan, objective=aim, run=run))
    assert page.inner_text("#gap") == "traffic served at most 6.25% below the best possible"
    assert page.inner_text("#aim") == "most traffic served"
    assert "90.00%. No plan does better than 96.00%" in page.inner_text("#objective")
    assert page.locator(".scale span").all_inner_texts() == ["0.85", "0.96"]
