import os
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest


@pytest.fixture
def copy_checkout():
    """Copies the project to a folder, without what builds and tools leave in it."""
    ignored = shutil.ignore_patterns(".*", "build", "dist", "__pycache__")
    return lambda folder: shutil.copytree(Path(__file__).parents[2], folder, ignore=ignored)


@pytest.fixture
def bare_environment(tmp_path):
    """Runs a shell in a new environment that has this one's libraries, and no EdgeON package."""
    home, libraries = tmp_path / "env", tmp_path / "libraries"
    venv.create(home, symlinks=True)
    libraries.mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "edgeon" not in path.name:
            (libraries / path.name).symlink_to(path)
    next(home.glob("lib/*/site-packages")).joinpath("libraries.pth").write_text(str(libraries))
    for tool in "pip", "pytest":
        (script := home / "bin" / tool).write_text(f'#!/bin/sh\nexec python -m {tool} "$@"\n')
        script.chmod(0o755)
    (work := tmp_path / "work").mkdir()

    def shell(script):
        variables = os.environ | {"PATH": f"{home}/bin{os.pathsep}{os.environ['PATH']}"}
        done = subprocess.run(
            ["bash", "-ec", script], cwd=work, env=variables, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    shell.folder = work
    return shell
