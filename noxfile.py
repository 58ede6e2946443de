"""`nox -s SESSION`. docs/architecture.md lists the sessions."""

import os
import re
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import nox

nox.options.sessions = ["lint", "types", "tests"]

ROOT = Path(__file__).parent
PRODUCT = "edgeon-core", "edgeon-strategies", "edgeon-explorers", "edgeon-milp"
DEVELOPMENT = "-c", "constraints.txt", "-r", "requirements-dev.txt"
# Without the type stubs, which ask for newer libraries than EdgeON does.
UNPINNED = [
    word
    for line in (ROOT / "requirements-dev.txt").read_text().splitlines()
    if not re.search("stubs|^types-", line)
    for word in line.split()
]


def lowest_versions() -> list[str]:
    """Each library that a package declares, pinned to its minimum."""
    pins = set()
    for package in (*PRODUCT, "plugins-example"):
        project = tomllib.loads((ROOT / package / "pyproject.toml").read_text())["project"]
        for group in project["dependencies"], *project.get("optional-dependencies", {}).values():
            pins |= {wanted.replace(">=", "==") for wanted in group if ">=" in wanted}
    return sorted(pins)


def newest_python() -> str:
    """Of those on the PATH, and those that pyenv has."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    folders = *pyenv.glob("*/bin"), *(Path(p) for p in os.get_exec_path() if "shims" not in p)
    found = [
        (int(minor), str(file))
        for folder in folders
        for file in folder.glob("python3.*")
        if (minor := file.name.removeprefix("python3.").removesuffix(".exe")).isdecimal()
    ]
    return max([(sys.version_info.minor, sys.executable), *found])[1]


@nox.session
def lint(session: nox.Session) -> None:
    session.install(*DEVELOPMENT)
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")
    session.run("lint-imports", "--no-cache")


@nox.session(python=False)
def javascript(session: nox.Session) -> None:
    """Needs Node.js, which EdgeON itself does not. biome.jsonc says which files are linted."""
    session.run("npx", "--yes", "@biomejs/biome@2.6.9", "lint", "--no-errors-on-unmatched")


@nox.session
def types(session: nox.Session) -> None:
    session.install(*DEVELOPMENT)
    session.run("mypy")


@nox.session
def tests(session: nox.Session) -> None:
    session.install(*DEVELOPMENT)
    session.run("pytest", *(session.posargs or ("-n", "2")))


@nox.session
def quick(session: nox.Session) -> None:
    """Some tests of every area. tests/conftest.py says which."""
    session.install(*DEVELOPMENT)
    session.run("pytest", "-m", "quick", *(session.posargs or ("-n", "2")))


@nox.session
def proofs(session: nox.Session) -> None:
    """Hold every explorer to the all-routes reference on 2,000 scenarios."""
    session.install(*DEVELOPMENT)
    count = {"EDGEON_SCENARIOS": os.environ.get("EDGEON_SCENARIOS", "2000")}
    arguments = session.posargs or ("-n", "2")
    session.run("pytest", "-q", "tests/exact/test_against_reference.py", *arguments, env=count)


@nox.session
def lowest(session: nox.Session) -> None:
    """The tests, with the lowest version that is declared of each library."""
    session.install(*lowest_versions(), *UNPINNED)
    session.run("pytest", *(session.posargs or ("-n", "2")))


@nox.session(python=newest_python())
def newest(session: nox.Session) -> None:
    """The tests, with the newest Python that is installed and the newest libraries."""
    session.install("--upgrade", *UNPINNED)
    session.run("pytest", *(session.posargs or ("-n", "2")))


@nox.session
def build(session: nox.Session) -> None:
    """The root is left out: its wheel would point at this checkout."""
    session.install("build")
    shutil.rmtree(ROOT / "dist", ignore_errors=True)
    for package in (*PRODUCT, "plugins-example"):
        session.run("python", "-m", "build", "--outdir", "dist", package)


@nox.session
def install(session: nox.Session) -> None:
    """Plan outside the checkout after each way of installing."""
    build(session)
    with tempfile.TemporaryDirectory() as folder:
        session.run("python", "-m", "build", "--outdir", f"{folder}/built", ".")
        session.run("pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", f"{folder}/wheel", ".")
        ways = [
            [f"git+{ROOT.as_uri()}"],
            *(
                sorted(Path(home).glob("*.whl"))
                for home in (ROOT / "dist", f"{folder}/built", f"{folder}/wheel")
            ),
        ]
        with session.chdir(folder):
            session.run(sys.executable, "-m", "venv", "env", external=True)
            for way in ways:
                session.run("env/bin/pip", "install", "--quiet", *map(str, way), external=True)
                session.run(
                    "env/bin/edgeon",
                    "run",
                    "--explorer",
                    "lns",
                    "--time-limit",
                    "5",
                    "-o",
                    "plan.html",
                    external=True,
                )
                ours = "edgeon", "edgeon-example-plugins", *PRODUCT
                session.run("env/bin/pip", "uninstall", "--quiet", "--yes", *ours, external=True)


@nox.session
def bench(session: nox.Session) -> None:
    """Rewrite docs/benchmarks.md. `nox -s bench -- --help` lists the options."""
    session.install(*DEVELOPMENT, "spopt")
    session.run("python", "-m", "benchmarks", *session.posargs)
