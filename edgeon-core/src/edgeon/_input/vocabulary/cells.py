"""Text in a cell, as people and spreadsheets write it."""

import json
import re
from typing import Any

from edgeon._input.files.structured import refuse_deep

PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
NOTHING = {"", "-", "–", "—", "n/a", "n.a.", "na", "nil", "null", "none", "\\n"}
_WHOLE_AS_DECIMAL = re.compile(r"-?(0|[1-9]\d*)[.,]0")


class CellError(ValueError):
    """The reason follows the field's name in a message."""


def is_altered(text: str) -> bool:
    """Whether reading the text from a cell would change it."""
    return bool(
        text != text.strip()
        or _WHOLE_AS_DECIMAL.fullmatch(text)
        or text.startswith("# ")
        or (text.startswith("'") and needs_mark(text[1:]))
    )


def needs_mark(text: str) -> bool:
    """Whether a CSV cell needs a leading apostrophe in order to stay this text."""
    bare = text.lstrip("'")
    return bare.startswith(("=", "+", "-", "@")) or is_altered(bare)


def cell_text(value: Any) -> Any:
    if type(value) is not str:
        return as_text(value)
    if value[0] == "'" and needs_mark(value[1:]):
        return value[1:]
    value = value.strip()
    is_whole = value.endswith((".0", ",0")) and _WHOLE_AS_DECIMAL.fullmatch(value)
    return value[:-2] if is_whole else value


def as_text(value: Any) -> Any:
    if type(value) is float and value.is_integer():
        return str(int(value))
    return str(value) if type(value) in (int, float) else value


def cell_tag(value: Any, decimal: str | None) -> Any:
    """A plain number becomes one; 007 and all else stay text."""
    if type(value) is not str:
        return value
    plain = value.strip().replace(",", ".") if decimal == "," else value.strip()
    if not PLAIN_NUMBER.fullmatch(plain):
        return cell_text(value)
    return float(plain) if "." in plain else int(plain)


def json_in(text: str, what: str) -> Any:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        raise CellError(f"must be a JSON {what}, not {text!r:.60}") from None
    refuse_deep(value, "A cell")
    return value
