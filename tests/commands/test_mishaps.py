"""What goes wrong around a search costs neither the plan nor the next run."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import attrs
import pytest

import edgeon
from cases import site, three_towns

KERNELS = """
from edgeon.kernels import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""
NESTED_KERNELS = """
import sys
from edgeon.kernels import inner_kernel, kernel

@inner_kernel
def less(n):
    return n - 1

@inner_kernel
def factorial(n):
    return 1 if n < 2 else n * factorial(less(n))

@inner_kernel
def more(n):
    return less(n) + 2

@kernel
def first(n):
    return more(factorial(n))

@kernel
def second(n):
    return 2 * more(factorial(n))

print(globals()[sys.argv[1]](5))
"""


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def test_a_damaged_compile_cache_is_rebuilt(tmp_path):
    (script := tmp_path / "kernels.py").write_text(KERNELS)

    def run():
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, script], env=variables, text=True).split()

    assert run() == ["42", "0"]
    for pattern, damage in ("*.nb[ic]", lambda _: b""), ("*.nbc", flip_a_byte):
        for file in (tmp_path / "cache").rglob(pattern):
            file.write_bytes(damage(file.read_bytes()))
        assert run() == ["42", "0"]
    assert run() == ["42", "1"]


@pytest.fixture
def towns(cli):
    edgeon.write("towns.json", three_towns())


@pytest.fixture
def open_in_excel(monkeypatch):
    """Windows refuses to replace such a file."""
    replace = Path.replace

    def refuse(draft, final):
        if final.name == "open.xlsx":
            raise PermissionError(13, "Access is denied")
        return replace(draft, final)

    Path("open.xlsx").write_text("old")
    Path("open-2.xlsx").write_text("older")
    monkeypatch.setattr(Path, "replace", refuse)


@pytest.mark.parametrize("command", [["run"], ["pareto", "--runs", 5], ["compare", "--seeds", 1]])
def test_a_locked_file_is_saved_under_another_name(cli, towns, open_in_excel, command):
    flags = "--explorers", "hsa"
    result = cli(
        *command,
        "towns.json",
        *flags * ("compare" in command),
        "-o",
        "open.xlsx",
        "-o",
        "other.csv",
    )
    assert (result.code, "saved as open-3.xlsx instead" in result.err) == (2, True)
    assert [Path(name).read_text() for name in ("open.xlsx", "open-2.xlsx")] == ["old", "older"]
    assert Path("open-3.xlsx").read_bytes().startswith(b"PK")
    assert Path("other.csv").exists()


def test_a_plan_that_a_format_cannot_hold_is_saved_as_json(cli):
    edgeon.write("towns.json", attrs.evolve(three_towns(), sites=[site("b", id="bell\a")]))
    result = cli("run", "towns.json", "-o", "plan.graphml", "-o", "plan.html")
    assert (result.code, "saved as plan-2.json instead" in result.err) == (2, True)
    assert edgeon.read_solution("plan-2.json").sites == ("bell\a",)
    assert Path("plan.html").exists()


def test_a_plan_whose_folder_has_become_a_file_is_saved_in_the_working_folder(
    cli, towns, monkeypatch
):
    Path("drive").mkdir()
    solve = edgeon.solve

    def solve_and_unplug(*arguments, **options):
        shutil.rmtree("drive")
        Path("drive").touch()
        return solve(*arguments, **options)

    monkeypatch.setattr(edgeon, "solve", solve_and_unplug)
    assert "saved as plan-2.json instead" in cli("run", "towns.json", "-o", "drive/plan.json").err
    assert edgeon.read_solution("plan-2.json").sites == ("b",)


def test_ctrl_c_is_answered_before_the_search_next_looks_up():
    stages = []

    class Busy:
        def explore(self, search):
            search.complete()
            search.offer()
            search.should_stop()
            signal.raise_signal(signal.SIGINT)
            stages.append("still busy")

    with pytest.raises(edgeon.Interrupted):
        edgeon.solve(three_towns(), explorer=Busy(), observer=lambda now: stages.append(now.stage))
    assert stages.index("interrupted") < stages.index("still busy")


def test_a_first_ctrl_c_while_saving_costs_nothing(cli, towns, monkeypatch):
    fsync = os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: (signal.raise_signal(signal.SIGINT), fsync(file)))
    assert "Saving the best plan" in cli("run", "towns.json", "-o", "plan.json").err
    assert edgeon.read_solution("plan.json").sites == ("b",)


@pytest.mark.skipif(os.name != "posix", reason="It reads modes.")
def test_files_are_staged_in_a_folder_with_ordinary_access(tmp_path):
    """On Windows a file keeps the access that its first folder gave it."""
    from edgeon._model.atomic import atomically

    (tmp_path / "ordinary").mkdir()
    with atomically(tmp_path / "file") as draft:
        assert draft.parent.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
        draft.touch()


@pytest.mark.parametrize(
    "line",
    [r'input = "C:\Users\me"', r'plugin = ["C:\temp\rules.py"]', r'param.export = "C:\new.lp"'],
)
def test_a_windows_path_in_double_quotes_is_explained(cli, line):
    Path("study.toml").write_text(line)
    result = cli("run", "--config", "study.toml")
    assert (result.code, r"single ones: 'C:\net'" in result.err) == (2, True)


def test_a_windows_path_in_single_quotes_is_kept(cli):
    Path("study.toml").write_text(r"input = 'C:\temp\new.json'")
    assert r"C:\temp\new.json" in cli("run", "--config", "study.toml").err


LOUD = """
import atexit, os, sys, edgeon
print("loaded")
atexit.register(print, "leaving")

@edgeon.hookimpl
def edgeon_site_cost():
    print("asked", file=sys.__stdout__)
    os.system("echo from a shell")
"""


@pytest.mark.parametrize(
    "command", ["plugins", "run towns.json --workers 2", "failures towns.json plan.json"]
)
def test_nothing_that_a_plugin_prints_reaches_the_json(cli, towns, command):
    cli("run", "towns.json", "-o", "plan.json")
    Path("loud.py").write_text(LOUD)
    program = Path(sys.executable).with_name("edgeon")
    arguments = program, *command.split(), "--plugin", "loud.py", "--json"
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)
    assert "loaded" in done.stderr


def test_inner_kernels_run_when_nested_recursive_or_taken_from_the_cache(tmp_path):
    (script := tmp_path / "kernels.py").write_text(NESTED_KERNELS)
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for outer, result in ("first", "121"), ("second", "242"):
        printed = subprocess.check_output([sys.executable, script, outer], env=variables, text=True)
        assert printed.strip() == result
