"""A scenario's profiles straight into arrays. As lists, a year of them takes four times as much."""

import json
import re
from typing import Any

import numpy as np

_START = re.compile(r'"profiles"\s*:\s*(?=\{\s*")')
_NAME = re.compile(r'\s*[{,]\s*("(?:[^"\\]|\\.)*")\s*:\s*(?=\[)')
_END = re.compile(r"\s*\}")


def cut_out_profiles(text: str, mark: str) -> tuple[str, dict[str, Any]] | None:
    """The text with `mark` in their place. None leaves anything unusual to the parser."""
    if not (start := _START.search(text)):
        return None
    decode, at, profiles = json.JSONDecoder().raw_decode, start.end(), {}
    try:
        while found := _NAME.match(text, at):
            name, (factors, at) = json.loads(found[1]), decode(text, found.end())
            if name in profiles or not {*map(type, factors)} <= {int, float}:
                return None
            profiles[name] = np.array(factors, np.float64)
    except (ValueError, OverflowError):
        return None
    end = _END.match(text, at)
    return (text[: start.end()] + json.dumps(mark) + text[end.end() :], profiles) if end else None
