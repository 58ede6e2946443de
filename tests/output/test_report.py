import os
import shutil

import attrs
import pytest

import edgeon
from cases import demand, link, network, site

HOSTILE = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("EDGEON_REQUIRE_BROWSER") else pytest.skip)(
            "Chromium is not installed."
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_report(browser, tmp_path):
    complaints, context = [], browser.new_context(offline=True)

    def open_report(scenario, solution):
        edgeon.write(path := tmp_path / "plan.html", scenario, solution)
        page = context.new_page()
        for event in "console", "pageerror", "dialog":
            page.on(event, complaints.append)
        page.on(
            "request", lambda request: request.url == path.as_uri() or complaints.append(request)
        )
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert complaints == []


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
    assert page.inner_text("#usage") == f"{plan.metrics.mean_usage:.1%}"

    def click_site_at(node):
        x, y = page.evaluate(f"placeOf({node})")
        page.hover("#map", position={"x": x, "y": y})
        assert HOSTILE in page.inner_text("#tooltip")
        page.click("#map", position={"x": x, "y": y})
        return page.locator("#panel td:first-child").all_inner_texts()

    assert click_site_at(2) == ["far"]
    page.click("#zoom-out")
    assert click_site_at(1) == [HOSTILE, "voice"]
    assert "a (backup)" in page.inner_text("#panel")
    page.fill("#find", "voi")
    page.click("#panel >> text=voice")
    assert "Limit 5 ms" in page.inner_text("#panel")
    assert page.locator("img").count() == 0


def test_a_network_of_one_node(open_report):
    scenario = network([], [site("a")], [demand("a")], [edgeon.Node("a", lat=1, lon=179.9)])
    assert open_report(scenario, edgeon.solve(scenario)).inner_text("#gap") == "proven optimal"
