import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import edgeon
from cases import three_towns

EDGEON = Path(sys.executable).with_name("edgeon")


@pytest.fixture(autouse=True)
def towns(cli):
    edgeon.write("towns.json", three_towns())


def test_json_is_all_that_standard_output_holds(cli):
    result = cli("run", "--json", "--param", "effort=0.02", "--no-bound")
    document = json.loads(result.out)
    assert (document["format"], document["bound"], document["run"]["seed"]) == (
        "edgeon-solution",
        None,
        0,
    )
    assert "generated demo" in result.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--explorer", "has"], "Did you mean 'hsa'"),
        (["--strategy", "tg"], "Valid: en-g, en-sg"),
        (["--param", "neighbors=3"], "hsa.neighbours"),
        (["--param", "fast_alpha=2"], "fast_alpha"),
        (["--set", "demands.backup=1"], "Did you mean 'backups'"),
        (["-o", "towns.json"], "it is an input"),
        (["-o", "nowhere/plan.json"], "there is no folder"),
        (["-o", "plan.docx"], "Unknown extension"),
        (["missing.csv"], "no such file"),
    ],
)
def test_bad_usage_is_exit_2_with_a_hint(cli, flags, words):
    result = cli("run", "towns.json", *flags)
    assert (result.code, result.out) == (2, "")
    assert words in result.err


def test_no_plan_is_exit_3_and_leaves_the_old_file(cli):
    Path("plan.json").write_text("old")
    result = cli("run", "towns.json", "--set", "settings.budget=50", "-o", "plan.json")
    assert (result.code, Path("plan.json").read_text()) == (3, "old")
    assert "budget" in result.err


def test_check_is_exit_1_for_a_broken_plan(cli):
    document = json.loads(cli("run", "towns.json", "--json").out)
    Path("plan.json").write_text(
        json.dumps(document | {"assignments": document["assignments"][1:]})
    )
    result = cli("check", "towns.json", "plan.json")
    assert (result.code, "Demand 'a' has 0 copies" in result.out) == (1, True)


def test_growth_keeps_last_years_sites_and_says_what_to_add(cli):
    cli("run", "towns.json", "-o", "last.json")
    growth = "--keep", "last.json", "--grow", 2
    assert "2 sites (1 existing, 1 new)" in cli("run", "towns.json", *growth, "-o", "next.json").out
    assert edgeon.read_solution("next.json").sites == ("a", "b")
    assert cli("check", "towns.json", "next.json", *growth).code == 0


def test_help_loads_no_numerical_library():
    script = (
        "import sys, edgeon._cli.app as a; a.invoke(['--help']); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.skipif(os.name != "posix", reason="It needs signals.")
@pytest.mark.parametrize("flags", [[], ["--explorer", "milp"], ["--workers", "2"]])
def test_ctrl_c_saves_the_best_plan(cli, flags):
    edgeon.write("net.json", scenario := edgeon.generate(150))
    Path("ctrl_c.py").write_text(
        "import os, signal, edgeon\n"
        "from edgeon._solve.search import Search\n"
        f"usual, sent = Search.should_stop, [] if os.getppid() == {os.getpid()} else [1]\n"
        "def should_stop(search, *rest):\n"
        "    if search.bound and not sent:\n"
        "        sent.append(os.killpg(0, signal.SIGINT))\n"
        "    return usual(search, *rest)\n"
        "Search.should_stop = should_stop\n"
        "@edgeon.hookimpl\n"
        "def edgeon_site_cost(): pass\n"
    )
    command = (
        EDGEON,
        "run",
        "net.json",
        "--plugin",
        "ctrl_c.py",
        "-o",
        "plan.json",
        "--time-limit",
        "200",
    )
    done = subprocess.run(
        [*command, *flags],
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert (done.returncode, "Traceback" in done.stderr) == (130, False)
    assert done.stderr.count("Saving the best plan so far") == 1
    plan = edgeon.read_solution("plan.json")
    assert (plan.run.ended_by, edgeon.verify(scenario, plan).violations) == ("interrupt", ())


def test_what_a_plugin_prints_stays_out_of_the_json(cli):
    Path("loud.py").write_text(
        "import edgeon\nprint('loaded')\n@edgeon.hookimpl\ndef edgeon_site_cost(): print('asked')\n"
    )
    result = cli("run", "towns.json", "--plugin", "loud.py", "--json", "-o", "plan.json")
    assert (json.loads(result.out)["sites"], "asked" in result.err) == (["b"], True)
    assert json.loads(
        cli("failures", "towns.json", "plan.json", "--plugin", "loud.py", "--json").out
    )


def test_an_export_may_not_join_the_tables_of_an_input_folder(cli):
    cli("convert", "towns.json", "-o", "net/")
    assert "part of net" in cli("run", "net", "-o", "net/plan.csv").err
    assert cli("run", "net", "-o", "net/plan.json").code == 0


def test_the_budget_that_is_advised_pays_for_whole_sites(cli):
    result = cli("run", "towns.json", "--grow", "2", "--set", "settings.budget=120")
    assert (result.code, "budget of at least 300;" in result.err) == (3, True)
    assert cli("run", "towns.json", "--grow", "2", "--set", "settings.budget=300").code == 0


def test_a_delay_limit_that_holds_for_no_demand_is_doubted(cli):
    assert cli("generate", "--demands", 10, "--shape", "operator", "-o", "own.json").code == 0
    assert cli("generate", "--demands", 10, "-o", "plain.json").code == 0
    own, plain = (
        "".join(cli("check", name, "--set", "settings.max_delay_ms=9")[1:])
        for name in ("own.json", "plain.json")
    )
    assert "changes nothing" in own
    assert "changes nothing" not in plain
