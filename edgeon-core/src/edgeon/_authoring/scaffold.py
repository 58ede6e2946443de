"""A new plugin package."""

import keyword
import re
from importlib.metadata import version
from pathlib import Path
from string import Template

from edgeon._model.atomic import atomically
from edgeon._model.errors import InputError
from edgeon._output.save import check_destination
from edgeon._plugins.registry import Registry

_TEMPLATES = Path(__file__).with_name("scaffold_templates")
_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "rule.py": "src/$module/__init__.py",
    "tests.py": "tests/test_$module.py",
}


def write_package(folder: Path) -> Path:
    name = folder.name
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or keyword.iskeyword(name):
        raise InputError(f"{name!r} cannot name a package. Use small letters, digits and hyphens.")
    if folder.exists():
        raise InputError(f"Cannot write {folder}: it exists already.")
    registry = Registry.discover()
    searches = *registry.components("explorer"), *registry.components("strategy")
    if name in ("edgeon", *searches, *(plugin.name for plugin in registry.plugins)):
        raise InputError(f"A plugin named {name!r} is installed already. Choose another name.")
    check_destination(folder)
    # The prefix keeps a plugin named "json" or "rich" from hiding that library.
    package = "edgeon-" + name.removeprefix("edgeon-").replace("_", "-")
    words = {"name": name, "package": package, "module": package.replace("-", "_")}
    words["version"] = version("edgeon-core")
    with atomically(folder) as draft:
        for template, target in _FILES.items():
            file = draft / Template(target).substitute(words)
            file.parent.mkdir(parents=True, exist_ok=True)
            text = (_TEMPLATES / f"{template}.txt").read_text("utf-8")
            file.write_text(Template(text).substitute(words), "utf-8")
    return folder
