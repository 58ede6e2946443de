"""`nox -s SESSION`. docs/architecture.md lists the sessions."""

import shutil
import sys
import tempfile
from pathlib import Path

import nox

nox.options.sessions = ["lint", "types", "tests"]

ROOT = Path(__file__).parent
PRODUCT = "edgeon-core", "edgeon-strategies", "edgeon-explorers", "edgeon-milp"
DEVELOPMENT = "-c", "constraints.txt", "-r", "requirements-dev.txt"


@nox.session
def lint(session: nox.Session) -> None:
    session.install(*DEVELOPMENT)
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")
    session.run("lint-imports", "--no-cache")


@nox.session
def types(session: nox.Session) -> None:
    session.install(*DEVELOPMENT)
    session.run("mypy")


@nox.session
def tests(session: nox.Session) -> None:
    session.install(*DEVELOPMENT)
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
