"""`--config`: a study's flags in a TOML file. Version 1 must stay readable for ever."""

import json
import math
import os
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeon._input.files.decoding import read_text
from edgeon._input.reading import Reading
from edgeon._input.solution_file import refuse_newer
from edgeon._model.errors import InputError, unknown_name
from edgeon._plugins.plugin import is_file
from edgeon._plugins.values import TextInFile

VERSION = 1

_SINGLE: dict[str, tuple[str, tuple[type, ...]]] = {
    "objective": ("text", (str,)),
    "explorer": ("text", (str,)),
    "strategy": ("text", (str,)),
    "scheduler": ("text", (str,)),
    "seed": ("a whole number", (int,)),
    "workers": ("a whole number", (int,)),
    "time-limit": ("a number of seconds", (int, float)),
    "gap": ("a number of percent", (int, float)),
    "keep": ("the path of a plan", (str,)),
    "grow": ("a number", (int, float)),
    "snap": ("a number of km", (int, float)),
    "year": ("a year", (int,)),
    "hours": ("text such as '17:00..22:00'", (str,)),
    "percentile": ("a number such as 99", (int, float)),
    "peaks": ("true or false", (bool,)),
    "years": ("a whole number", (int,)),
    "start": ("a year", (int,)),
    "growth": ("a number", (int, float)),
    "discount": ("a number", (int, float)),
    "upgrade-cost": ("a number", (int, float)),
    "budget": ("a number, or text such as '5e5,3e5'", (int, float, str)),
    "max-new-sites": ("a whole number, or text such as '5,3'", (int, str)),
    "lead-time": ("a whole number of years", (int,)),
    "headroom": ("true or false", (bool,)),
    "strict": ("true or false", (bool,)),
    "bound": ("true or false", (bool,)),
}
_LISTS = ("input", "output", "plugin")
_BACKSLASHES = r"In double quotes a \ starts an escape, so put a path in single ones: 'C:\net'."
_TEXT_LISTS = ("unused", "where", "host-at", "demand-at", "merge", "crs", "open", "close")
_TABLES = ("param", "set", "column", "role", "unit")


def read_config(path: Path) -> dict[str, Any]:
    """Each flag's value as it would be typed. Paths are relative to the file's folder."""
    document = _parse(path)
    refuse_newer(document.pop("version", 1), VERSION, str(path))
    flags: dict[str, Any] = {}
    for written, value in document.items():
        key = written.replace("_", "-")
        if key in _SINGLE:
            expected, kinds = _SINGLE[key]
            _require(type(value) in kinds, path, written, expected, value)
            flags[key] = _at(path, value) if key == "keep" else value
        elif key in (*_LISTS, *_TEXT_LISTS):
            items = value if isinstance(value, list) else [value]
            _require(all(isinstance(i, str) for i in items), path, written, "a list of text", value)
            paths = (
                [i if key == "plugin" and not is_file(i) else _at(path, i) for i in items]
                if key in _LISTS
                else items
            )
            flags[key] = paths
        elif key in _TABLES:
            _require(isinstance(value, dict), path, written, f"a table, [{key}]", value)
            pairs = _pairs(value, depth=2 if key == "param" else math.inf)
            flags[key] = [(name, TextInFile.of(text, path.parent)) for name, text in pairs]
        else:
            valid = [*_SINGLE, *_LISTS, *_TEXT_LISTS, *_TABLES, "version"]
            raise InputError(f"{path}: {unknown_name('key', written, valid)}")
    return flags


def _parse(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    text = read_text(path, Reading()) if data.strip() else ""
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = f" {_BACKSLASHES}" * ("\\" in text)
        raise InputError(f"{path} is not valid TOML: {error}.{hint}") from None
    for name, value in _pairs(document, math.inf):
        # As JSON, in which a list shows its control characters as escapes.
        shown = value if value.startswith("[") else json.dumps(value)
        is_path = name in (*_LISTS, "keep") or re.search(r'"[A-Za-z]:', shown)
        if is_path and re.search(r"\\[btnfr]", shown.replace("\\\\", "")):
            raise InputError(f"{path}: {name} holds a control character. {_BACKSLASHES}")
    return document


def _require(holds: bool, path: Path, key: str, expected: str, value: object) -> None:
    if not holds:
        raise InputError(f"{path}: {key} must be {expected}, not {value!r}.")


def _at(config: Path, name: str) -> str:
    return str(config.parent / Path(name).expanduser()) + "/" * name.endswith(("/", os.sep))


def _pairs(table: dict[str, Any], depth: float, prefix: str = "") -> Iterator[tuple[str, str]]:
    """TOML reads `a.b = 1` as nested tables. Below `depth` names, a table is a value."""
    for key, value in table.items():
        name = prefix + key
        if isinstance(value, dict) and name.count(".") + 1 < depth:
            yield from _pairs(value, depth, f"{name}.")
        else:
            yield name, value if isinstance(value, str) else json.dumps(value, default=str)
