import re
import shlex
import subprocess
import sysconfig
from pathlib import Path

import openpyxl
import pytest
from numba.core.caching import UserProvidedCacheLocator

from edgeon._native.jit import _cache_folder
from served import Server

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:`([\w./]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
SHEET = re.compile(r"The sheet `(\w+)`:\n\n((?:\|.*\n)+)")


def scripts(page, folder):
    """Saves the files that the page asks the reader to save, and gives its other blocks."""
    text, book = (ROOT / page).read_text("utf-8"), openpyxl.Workbook()
    for name, table in SHEET.findall(text):
        sheet = book.create_sheet(name)
        for line in (line for line in table.splitlines() if "---" not in line):
            sheet.append([cell.strip() for cell in line.strip("|").split("|")])
        book.save(folder / "network.xlsx")
    for name, language, code in BLOCK.findall(text):
        if name:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(code, "utf-8")
        elif language in ("sh", "python"):
            yield language, code


def install(*packages):
    return "pip install -q --no-deps --no-build-isolation " + " ".join(
        f"-e {shlex.quote(str(ROOT / p))}" for p in packages
    )


@pytest.mark.parametrize("page", ["own-network", "commands", "decisions", "questions", "rollouts"])
def test_a_pages_commands(page, cli, tmp_path):
    blocks = list(scripts(f"docs/{page}.md", tmp_path))
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, {})
            continue
        for line in code.replace("\\\n", "").splitlines():
            result = cli(*shlex.split(line)[1:])
            assert result.code == 0, (line, result.err)


def test_packages_appear_one_by_one_and_then_the_plugin_tutorial(bare_environment):
    shell = bare_environment
    for package, flags, wanted in [
        ("edgeon-core", "", "edgeon-explorers"),
        ("edgeon-explorers", "", "edgeon-strategies"),
        ("edgeon-strategies", "--explorer milp", "edgeon-milp"),
    ]:
        code, output = shell(f"{install(package)}; edgeon run {flags}")
        assert (code, f"pip install ./{wanted}" in output) == (2, True), output

    for _, script in scripts("docs/plugin-tutorial.md", shell.folder):
        code, output = shell(script)
        assert code == 0, output
    assert "Plugin rent" in output

    plan = "edgeon run town.json --explorer hsa --json | grep '\"demand\"'"
    before = shell(plan)
    assert shell(install("edgeon-milp", "plugins-example"))[0] == 0
    assert shell(plan) == before
    assert {"lns", "nearest", "volume-discount"} <= set(shell("edgeon plugins")[1].split())


def lend_compiled_code(environment, cache):
    """numba files it under the path of its source, so another install would compile it again."""
    libraries = Path(sysconfig.get_path("purelib", "venv", {"base": environment}))
    name_of = UserProvidedCacheLocator.get_suitable_cache_subpath
    for source in ROOT.glob("*/src"):
        for file in source.rglob("*kernels/__init__.py"):
            ours = _cache_folder(file.parent) / name_of(file)
            theirs = cache / ours.parent.name / name_of(libraries / file.relative_to(source))
            ours.mkdir(exist_ok=True)
            theirs.parent.mkdir(parents=True, exist_ok=True)
            theirs.symlink_to(ours)


def test_the_readmes_first_command(copy_checkout, tmp_path, monkeypatch):
    """And its second. CI runs its third, which is this test suite."""
    copy = copy_checkout(tmp_path / "checkout")
    lend_compiled_code(copy / ".venv", tmp_path / "cache")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (_, script), (_, serving), _ = scripts("README.md", tmp_path)
    done = subprocess.run(["bash", "-ec", script], cwd=copy, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "sites for 60 demands" in done.stdout
    assert (copy / "plan.html").exists()
    server = Server(copy, command=shlex.split(serving))
    try:
        assert server.request("GET", "main.js")[0] == 200
        assert server.api("demo", {"name": "paper"})["files"] == ["demo-paper.json"]
    finally:
        server.end()
    kit = copy / ".venv/bin/edgeon", "plugins", "check", "report", "--examples", "1"
    assert subprocess.run(kit, capture_output=True).returncode == 0
