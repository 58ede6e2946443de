"""Parameter values: from text to a field's type, and back to JSON."""

import enum
import json
import math
import os
import types
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, Union, get_args, get_origin

_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}


class TextInFile(str):
    """Text from a file in `folder`. Taken as a path, it is relative to that folder."""

    folder = Path()

    @classmethod
    def of(cls, text: str, folder: Path) -> "TextInFile":
        made = cls(text)
        made.folder = folder
        return made


def convert(value: Any, kind: Any) -> Any:
    """`value`, or what its text means, as the type `kind`. Raises ValueError with the reason."""
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin in (Union, types.UnionType):
        return _either(value, arguments)
    if origin is Literal:
        return _choice(value, {str(choice): choice for choice in arguments})
    if isinstance(kind, enum.EnumMeta):
        members: list[Any] = list(kind)
        return value if value in members else _choice(value, {str(m.value): m for m in members})
    if origin is bool:
        if (flag := _FLAGS.get(str(value).strip().lower())) is None:
            raise ValueError("must be true or false")
        return flag
    if origin in (int, float):
        return _number(value, whole=origin is int)
    if origin is str and isinstance(value, str | int | float | os.PathLike):
        return str(value)
    if origin is Path and isinstance(value, str | os.PathLike):
        return getattr(value, "folder", Path()) / Path(value).expanduser()
    if origin in (str, Path):
        raise ValueError("must be text")
    return _compound(value, kind, origin)


def _either(value: Any, kinds: tuple[Any, ...]) -> Any:
    if type(None) in kinds and str(value).lower() in ("none", "null"):
        return None
    reasons = []
    for kind in sorted((k for k in kinds if k is not type(None)), key=lambda k: k is str):
        try:
            return convert(value, kind)
        except ValueError as error:
            reasons.append(str(error))
    raise ValueError(" or ".join(reasons))


def _choice(value: Any, choices: Mapping[str, Any]) -> Any:
    if str(value) not in choices:
        raise ValueError(f"must be one of {', '.join(choices)}")
    return choices[str(value)]


def _number(value: Any, *, whole: bool) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number) or (whole and not number.is_integer()):
        raise ValueError("must be a whole number" if whole else "must be a number")
    if whole:
        return int(value) if str(value).isdecimal() else int(number)
    return number


def _compound(value: Any, kind: Any, origin: Any) -> Any:
    """Tables are written as JSON, and lists as JSON or with commas."""
    import cattrs

    is_table = isinstance(origin, type) and issubclass(origin, Mapping)
    is_list = isinstance(origin, type) and hasattr(origin, "__iter__") and not is_table
    if isinstance(value, str):
        try:
            parsed = json.loads(value)
        except ValueError:
            parsed = str(value)
        items = [item.strip() for item in value.split(",") if item.strip()]
        value = items if is_list and not isinstance(parsed, list) else parsed
    if kind is Any or (isinstance(kind, type) and isinstance(value, kind)):
        return value
    converter = cattrs.Converter()
    for plain in bool, int, float:
        converter.register_structure_hook(plain, convert)
    try:
        return converter.structure(value, kind)
    except Exception:
        example = ', such as {"north": 1}' if is_table else ""
        raise ValueError(f"must be {type_name(kind)}{example}") from None


def type_name(kind: Any) -> str:
    if isinstance(kind, type):
        return kind.__name__
    name = str(kind)
    for prefix in "typing.", "collections.abc.", "pathlib._local.", "pathlib.":
        name = name.replace(prefix, "")
    return name


def jsonable(value: Any) -> Any:
    """The value in a form that JSON holds and `convert` reads back. Raises TypeError if none."""
    if isinstance(value, enum.Enum):
        return jsonable(value.value)
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real):
        if isinstance(value, Integral):
            return int(value)
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, str | os.PathLike):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(jsonable, value), key=str)
    raise TypeError(f"JSON cannot hold a {type(value).__name__}")
