import json
import random
import signal
import tomllib
import zipfile
from pathlib import Path

import attrs
import psutil
import pytest

import edgeon
from cases import demand, link, network, site, three_towns
from mapped import HOSTILE
from planners import save_workbook

RENT = '''
import warnings
from pathlib import Path
from typing import Literal

import attrs
import edgeon

@attrs.frozen
class Rent:
    """Every site pays rent."""

    rate: float = attrs.field(default=1.0, metadata={"help": "For each site"})
    term: Literal["month", "year"] = "month"
    ledger: Path | None = None

    @edgeon.hookimpl
    def edgeon_site_cost(self, scenario, site):
        warnings.warn("Rents are estimates.", edgeon.InputWarning)
        return self.rate * (12 if self.term == "year" else 1)
'''


def untidy_workbook():
    """Whole demands of odd sizes, so that no search proves its plan and ends before Stop."""
    rng, names = random.Random(1), [HOSTILE, *(f"Town {n}" for n in range(1, 90))]
    towns = [
        f"{name}|{50 + n // 10 / 5}|{8 + n % 10 / 4}|{rng.randint(31, 140)}|{rng.randint(31, 140)}"
        for n, name in enumerate(names)
    ]
    spans = [
        f"{names[n - step]}|{names[n]}|{rng.randint(25_000, 60_000)}"
        for step in (1, 10)
        for n in range(step, len(names))
        if step == 10 or n % 10
    ]
    return save_workbook(
        {
            "Towns": "\n".join(["Rollout, draft 3", "", "Name|Lat|Lon|Compute|Traffic", *towns]),
            "Fibre": "\n".join(["From|To|Aufmass", *spans]),
        }
    )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def tab_to(page, name):
    """By the keyboard alone."""
    for _ in range(300):
        page.keyboard.press("Tab")
        focused = "document.activeElement"
        if name in page.evaluate(f"[{focused}.textContent, {focused}.ariaLabel, {focused}.name]"):
            return page.keyboard
    pytest.fail(f"Tab does not reach {name!r}.")


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(path := Path(download.value.suggested_filename))
    return path


def figure(page, key):
    return page.inner_text(f"[data-figure={key}] dd")


def stop_with_a_plan(page):
    page.wait_for_selector(".figures:not(.stale)")
    tab_to(page, "Stop").press("Enter")
    page.wait_for_selector(".ending:has-text('Stopped')")
    page.wait_for_selector(".busy:empty", state="attached")


def test_the_five_steps_and_a_restart(serve, visit, cli):
    server = serve()
    page = visit(server)

    page.set_input_files("input[type=file]", untidy_workbook())
    page.wait_for_selector(".em-panel:has-text('90 nodes, 161 links')")
    assert "'Aufmass'" in page.inner_text(".warning")
    page.click("summary:has-text('Fibre')")
    page.get_by_label("Field of Aufmass").select_option("length_km")
    page.get_by_label("Unit of Aufmass").fill("m")
    page.keyboard.press("Enter")
    page.wait_for_selector(".corrections:has-text('Aufmass=m')")
    page.wait_for_selector("#step .stale", state="detached")
    assert page.locator(".warning:has-text('Aufmass')").count() == 0

    tab_to(page, "Next: ask").press("Enter")
    assert page.get_by_label("Least cost", exact=True).is_checked()
    tab_to(page, "settings.max_delay_ms").type("1.5")
    page.click("summary:has-text('Demands and links')")
    page.select_option("[name='settings.split']", "no")
    tab_to(page, "time_limit").type("3000")
    tab_to(page, "Plan").press("Enter")

    page.wait_for_selector("[data-live=gap]:has-text('%')")
    stop_with_a_plan(page)
    first = edgeon.read_solution(server.study / "runs/1/plan.json")
    assert (first.run.ended_by, first.objective.name) == ("interrupt", "cost")
    assert figure(page, "cost") == f"{first.metrics.cost:,.0f}"
    assert first.metrics.worst_delay_ms <= 1.5

    press(page, "Next: probe")
    pinned = next(name for name in first.sites if name != HOSTILE)
    page.click(
        ".em-frame", position=page.evaluate("id => map.pixelOf({table: 'sites', id})", pinned)
    )
    tab_to(page, "If it fails").press("Enter")
    page.wait_for_selector(".answer:has-text('Mbit/s is lost')")
    tab_to(page, "Pin closed").press("Enter")
    page.wait_for_selector("h2:has-text('run 2')")
    assert page.locator(".em-slot :focus").count() == 1
    stop_with_a_plan(page)
    assert "Not open in this plan" in page.inner_text(".em-panel")
    second = edgeon.read_solution(server.study / "runs/2/plan.json")
    tab_to(page, "Compare").press("Enter")
    page.wait_for_selector(".answer table")
    rows = [row.split("\t") for row in page.locator(".answer tr").all_inner_texts()]
    assert rows[1][:3] == ["Spending", *(f"{p.metrics.cost:,.0f}" for p in (first, second))]
    assert [pinned, "dropped"] in [row[:2] for row in rows]
    assert f"{pinned}\tnot open" in page.inner_text(".em-panel")

    press(page, "Next: keep")
    config = tomllib.loads(downloaded(page, "edgeon.toml").read_text("utf-8"))
    assert (config["close"], config["unit"]) == ([pinned], {"Fibre:Aufmass": "m"})
    result = cli("check", "--config", "edgeon.toml", downloaded(page, "plan.json"))
    assert (result.code, "The plan is valid" in result.out) == (0, True), result
    assert "another scenario" not in result.out
    assert len(zipfile.ZipFile(downloaded(page, "plan.csv")).namelist()) > 1

    page.reload()
    page.wait_for_selector("h2:has-text('Keep run 2')")
    assert figure(page, "cost") == f"{second.metrics.cost:,.0f}"
    page.fill(".em-finder", "script")
    assert HOSTILE in page.inner_text(".em-panel")
    assert page.locator("img").count() == 0

    # A server that is killed in the middle of a search.
    page.click("nav [data-step=probe]")
    press(page, "Improve this plan")
    page.wait_for_selector("h2:has-text('run 3')")
    page.wait_for_selector(".figures:not(.stale)")
    page.close()
    workers = server.workers()
    server.end(signal.SIGKILL)
    assert len(workers) == 2
    assert [p for p in psutil.wait_procs(workers, 10)[1] if p.status() != "zombie"] == []

    page = visit(serve())
    page.wait_for_selector(".ending:has-text('Cut short')")
    assert page.get_by_label("The run that is shown").locator("option").count() == 3
    page.click("nav [data-step=keep]")
    assert cli("check", "--config", "edgeon.toml", downloaded(page, "plan.json")).code == 0
    page.get_by_label("The run that is shown").select_option("1")
    page.wait_for_selector(f"[data-figure=cost] dd:text-is('{first.metrics.cost:,.0f}')")
    page.click("nav [data-step=ask]")
    assert page.input_value("[name='settings.max_delay_ms']") == "1.5"
    assert f"{pinned}: closed" in page.inner_text(".pins")


@pytest.mark.filterwarnings("ignore:Rents")
def test_no_plan_a_plugin_why_and_years(serve, visit, cli):
    nodes = [
        edgeon.Node(own, name=name) for own, name in zip("abc", ("Hub", "Port", "Far"), strict=True)
    ]
    links, demands = [link("a-b"), link("b-c", 9)], list(map(demand, "abc"))
    scenario = network(links, list(map(site, "ab")), demands, nodes)
    edgeon.write("net.json", attrs.evolve(scenario, settings=edgeon.Settings()))
    Path("rent.py").write_text(RENT)
    server = serve("net.json", "--plugin", "rent.py", "--param", "rate=7")
    page = visit(server)

    press(page, "Next: ask")
    assert page.input_value("[name='rent.rate']") == "7"
    assert page.is_disabled("[name='rent.ledger']")
    page.select_option("[name='rent.term']", "year")
    press(page, "Plan")
    page.wait_for_selector(".em-panel:has-text('Stands in the way')")
    assert "Demand Far" in page.inner_text("#step .error")
    assert "Far" in page.inner_text(".em-panel table")

    press(page, "Change the question")
    page.fill("[name='settings.max_delay_ms']", "-20")
    press(page, "Plan")
    page.wait_for_selector("#alerts:has-text('Max delay')")
    page.fill("[name='settings.max_delay_ms']", "20")
    press(page, "Plan")
    page.wait_for_selector(".ending:has-text('Done')")
    plan = edgeon.read_solution(server.study / "runs/2/plan.json")
    assert plan.metrics.costs.plugins == {"rent": 84}
    assert "Rents are estimates." in page.inner_text("#step")
    page.click(".em-panel table button")
    press(page, "Why?")
    page.wait_for_selector(".answer:has-text('is open and')")

    page.click("nav [data-step=keep]")
    zipfile.ZipFile(downloaded(page, "run.zip")).extractall("kept")
    again = json.loads(cli("run", "--config", "kept/edgeon.toml", "--json").out)
    assert (again["sites"], again["score"]) == (list(plan.sites), plan.score)

    page.click("nav [data-step=ask]")
    page.click("summary:has-text('Years')")
    for name, value in ("years", "2"), ("start", "2030"), ("growth", "20"), ("discount", "0.1"):
        page.fill(f"[name={name}]", value)
        page.keyboard.press("Enter")
    page.wait_for_selector(".warning:has-text('For 20% more, give 1.2.')")
    page.fill("[name=growth]", "2")
    page.keyboard.press("Enter")
    press(page, "Plan")
    page.wait_for_selector(".years:has-text('Year 2030')")
    press(page, "← All")
    assert page.locator(".em-panel tr:has(button)").count() == 1
    tab_to(page, "Year").press("ArrowRight")
    assert "Year 2031" in page.inner_text(".years")
    assert page.locator(".em-panel tr:has(button)").count() == 2
    page.wait_for_selector(".ending")
    page.click("nav [data-step=keep]")
    zipfile.ZipFile(downloaded(page, "run.zip")).extractall("years")
    assert cli("check", "years/rollout", "--plugin", "rent.py").code == 0
    assert tomllib.loads(Path("years/edgeon.toml").read_text())["growth"] == 2

    page.close()
    server.end()
    without_it = serve().api("runs/2/again", {"open": [], "close": []})
    assert "plugin rent" in without_it["error"]


def test_what_is_planned_is_what_the_form_shows(serve, visit, tmp_path):
    edgeon.write(tmp_path / "net.json", three_towns())
    server = serve("net.json")
    page, other = visit(server), visit(server)
    for tab in page, other:
        press(tab, "Next: ask")

    def typed(tab, key, text):
        tab.fill(f"[name='settings.{key}']", "")
        tab.keyboard.type(text)
        tab.keyboard.press("Tab")
        return tab.input_value(f"[name='settings.{key}']")

    page.click("summary:has-text('Budget')")
    for text in "1.500.000", "1,500,000", "1 500 000", "1,5M", "1500k", "15e5":
        assert typed(page, "budget", text) == "1500000"
    budget = {"settings.budget": typed(page, "budget", "90M")}
    server.wait_until(lambda study: study["question"]["set"] == budget, page)
    assert typed(other, "max_delay_ms", "0,7") == "0.7"
    both = {"settings.budget": "90000000", "settings.max_delay_ms": "0.7"}
    server.wait_until(lambda study: study["question"]["set"] == both, other)
    press(page, "Plan")
    page.wait_for_selector("#alerts:has-text('Another tab')")
    assert page.input_value("[name='settings.max_delay_ms']") == "0.7"

    page.click("summary:has-text('Ceilings')")
    typed(page, "max_site_usage", "80")
    page.wait_for_selector("#alerts:has-text('type 80%')")
    assert typed(page, "max_site_usage", "80 %") == "0.8"
    page.click("summary:has-text('Hours')")
    page.select_option("[name=peaks]", "yes")

    for text, words in ("1,500", "may mean 1500 or 1.5"), ("1e", "is no number"):
        typed(page, "max_delay_ms", text)
        press(page, "Plan")
        page.wait_for_selector(f"#alerts:has-text('{words}')")
    typed(page, "max_delay_ms", "")
    page.click("summary:has-text('Sizes and prices')")
    press(page, "Add a size")
    page.get_by_label("Compute of size 1").fill("500")
    press(page, "Plan")
    page.wait_for_selector("#alerts:has-text('Complete or remove size 1')")
    press(page, "Remove size 1")
    assert server.api("study")["runs"] == []

    page.get_by_role("button", name="Plan", exact=True).dblclick()
    page.wait_for_selector(".ending")
    (run,) = server.api("study")["runs"]
    assert run["question"]["set"] == budget | {"settings.max_site_usage": "0.8"}
    assert run["question"]["peaks"] is True
    assert page.inner_text("#alerts") == ""


@pytest.mark.quick
def test_the_grain_is_shown_and_can_be_changed(serve, visit, cli):
    page = visit(serve())
    rows = "A,1,50,8,8,4\nA,2,50,8,8,5\nA,1,50,8,9,1\nB,3,51,8,8,2"
    Path("kpi.csv").write_text(f"Site,Cell,Lat,Lon,Hour,Traffic\n{rows}")
    page.set_input_files("input[type=file]", "kpi.csv")
    page.wait_for_selector(".sheet:has-text('12 Mbit/s in the file, 14 in the scenario')")
    page.get_by_label("Unit of Hour").fill("mean")
    page.keyboard.press("Enter")
    page.wait_for_selector(".sheet:has-text('12 Mbit/s in the file, 7 in the scenario')")
    page.get_by_label("Key of kpi.csv").select_option("Cell")
    page.wait_for_selector(".sheet:has-text('12 Mbit/s in the file, 9.5 in the scenario')")
