"""What each rule hook may return. Each function raises TypeError or ValueError with the reason."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from edgeon._plugins.limits import finite

_Limit = TypeVar("_Limit")


def money(answer: object) -> float:
    return 0.0 if answer is None else finite(answer)


def veto(answer: object) -> str | None:
    """The reason for a veto, or None if allowed."""
    if answer is None or answer is True:
        return None
    if isinstance(answer, str) and answer:
        return answer
    # numpy's flags are not instances of bool.
    if type(answer).__name__ in ("bool", "bool_"):
        return None if answer else "forbidden"
    raise TypeError(f"{answer!r} is not True, None, False or a reason")


def limits(answer: object, kind: type[_Limit]) -> list[_Limit]:
    found = _several(answer, kind)
    if not all(isinstance(limit, kind) for limit in found):
        raise TypeError(f"{answer!r} is not a list of edgeon.{kind.__name__}")
    return [limit for limit in found if isinstance(limit, kind)]


def violations(answer: object) -> list[str]:
    found = _several(answer, str)
    if not all(isinstance(message, str) and message for message in found):
        raise TypeError(f"{answer!r} is not a list of messages")
    return [str(message) for message in found]


def _several(answer: object, single: type) -> list[object]:
    if answer is None:
        return []
    if isinstance(answer, Iterable) and not isinstance(answer, single | Mapping):
        return list(answer)
    return [answer]
