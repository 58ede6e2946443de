import json
from pathlib import Path

import pytest

import edgeon
from cases import three_towns

HOOK = "import edgeon\n@edgeon.hookimpl\ndef {}:\n    {}\n"


@pytest.fixture(autouse=True)
def towns(cli):
    edgeon.write("towns.json", three_towns())


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a package with one entry point visible, as pip would."""

    def install(name, source):
        module = f"{name}_{tmp_path.name}".replace("-", "_")
        (info := tmp_path / "site" / f"{module}-1.0.dist-info").mkdir(parents=True)
        (info / "METADATA").write_text(f"Name: {module}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[edgeon]\n{name} = {module}\n")
        (info.parent / f"{module}.py").write_text(source)
        monkeypatch.syspath_prepend(info.parent)

    return install


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import nonesuch", "No module named 'nonesuch'"),
        ("raise SystemExit(0)", "failed to import"),
        (HOOK.format("edgeon_site_costs(site)", "pass"), "Did you mean 'edgeon_site_cost'"),
        (HOOK.format("edgeon_site_cost(place)", "pass"), "no argument 'place'"),
        ("def edgeon_site_cost(site): pass", "lacks the decorator"),
        (HOOK.format("edgeon_site_cost()", "pass") + "EDGEON_API_VERSION = 9", "plugin API 9"),
    ],
)
def test_a_broken_plugin_stops_only_the_runs_that_need_it(cli, install, source, reason):
    install("broken", source)
    assert cli("run", "towns.json").code == 0
    assert reason in cli("plugins").err
    result = cli("run", "towns.json", "--plugin", "broken")
    assert (result.code, "'broken'" in result.err, reason in result.err) == (1, True, True)


def test_a_repeated_name_is_reported(cli, install):
    offer = "return {'tsa': type('Rival', (), {'explore': print})}"
    install("rival", HOOK.format("edgeon_explorers()", offer))
    assert cli("run", "towns.json").code == 0
    assert "repeat the explorer 'tsa'" in cli("run", "towns.json", "--explorer", "tsa").err


def test_an_installed_rule_is_idle_until_asked_for(cli, install):
    install("no-b", HOOK.format("edgeon_allow_site(site)", "return site.id != 'b'"))
    assert json.loads(cli("run", "towns.json", "--json").out)["sites"] == ["b"]
    assert json.loads(cli("run", "towns.json", "--json", "--plugin", "no-b").out)["sites"] == ["a"]


@pytest.mark.parametrize(
    ("hook", "body", "words"),
    [
        ("edgeon_site_cost(site)", "return float('nan')", "edgeon_site_cost for site 'a'"),
        ("edgeon_link_cost(link)", "return 'dear'", "edgeon_link_cost for link 'a-b'"),
        ("edgeon_allow_site(site)", "return 0", "not True, None, False or a reason"),
        (
            "edgeon_assignment_cost(demand)",
            "demand.tags['x']",
            "for demand 'a' and site 'a' raised KeyError",
        ),
        (
            "edgeon_site_limits()",
            "return [edgeon.SiteLimit('x', {'q': 1}, at_most=1)]",
            "'q' is no site",
        ),
        ("edgeon_plan_cost()", "1 / 0", "edgeon_plan_cost raised ZeroDivisionError"),
    ],
)
def test_a_wrong_answer_ends_the_run_with_names(cli, hook, body, words):
    Path("rules.py").write_text(HOOK.format(hook, body))
    result = cli("run", "towns.json", "--plugin", "rules.py", "-o", "plan.json")
    assert (result.code, Path("plan.json").exists()) == (1, False)
    assert "Plugin 'rules'" in result.err
    assert words in result.err
    assert "Traceback" not in result.err
    assert "Traceback" in cli("run", "towns.json", "--plugin", "rules.py", "--debug").err


def test_a_plan_records_its_rules_and_check_misses_them(cli):
    Path("study.toml").write_text(
        'input = "towns.json"\nplugin = "regional-cost"\nseed = 4\noutput = "plan.json"\n'
        '[param.regional-cost]\nyears = 2\nlease = {"*" = 10}\n'
    )
    assert cli("run", "--config", "study.toml").code == 0
    plan = edgeon.read_solution("plan.json")
    assert (plan.run.seed, plan.metrics.costs.plugins) == (4, {"regional-cost": 20})
    assert plan.run.plugins[0].parameters["years"] == 2
    assert "'regional-cost', which is not active" in cli("check", "towns.json", "plan.json").out
    checked = cli("check", "towns.json", "plan.json", "--plugin", "regional-cost")
    assert (checked.code, "Warning" in checked.out, "cost 240" in checked.out) == (0, False, True)
