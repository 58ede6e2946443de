"""The solution file. Every version must stay readable for ever: add keys, never change them."""

import json
import math
import re
from pathlib import Path
from typing import Any, TypeVar

import attrs

from edgeon._input.files.decoding import read_text
from edgeon._input.reading import Reading
from edgeon._model.errors import InputError
from edgeon._model.solution import Assignment, Solution
from edgeon._plugins.components import FilePath
from edgeon._plugins.values import jsonable

FORMAT, VERSION = "edgeon-solution", 3
_Record = TypeVar("_Record")


def solution_document(solution: Solution) -> dict[str, Any]:
    rest = attrs.asdict(attrs.evolve(solution, assignments=()))
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "status": solution.status}
    document |= {"score": solution.score, "bound": solution.bound} | jsonable(rest)
    document["version"] = version = _version_needed(solution)
    if version < 2:
        del document["built_links"], document["unavoidable"]
    if version < 3:
        del document["spare"], document["busy_hours"], document["metrics"]["costs"]["moves"]
    for key in "score", "bound":
        if not isinstance(document[key], float | int):
            document[key] = None
    for key in "warnings", "objective", "network_hash", "kept_links":
        if not getattr(solution, key):
            del document[key]
    document["assignments"] = list(map(_assignment_document, solution.assignments))
    return document


def _version_needed(solution: Solution) -> int:
    if solution.spare or solution.busy_hours or any(a.standby for a in solution.assignments):
        return 3
    return max(solution.version, 2 if solution.built_links or solution.unavoidable else 1)


def _assignment_document(a: Assignment) -> dict[str, Any]:
    row = {"demand": a.demand, "site": a.site, "share": float(a.share), "links": list(a.links)}
    if a.standby is not None:
        row["standby"] = {"site": a.standby.site, "links": list(a.standby.links)}
    return row


def solution_text(solution: Solution) -> str:
    """ASCII JSON with one assignment a line, so that two plans can be compared with diff."""
    encode = json.JSONEncoder(allow_nan=False).encode
    lines = []
    for key, value in solution_document(solution).items():
        if key in ("assignments", "unavoidable", "spare", "busy_hours") and value:
            text = "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        elif isinstance(value, dict):
            text = (
                "{\n  " + ",\n  ".join(f"{encode(k)}: {encode(value[k])}" for k in value) + "\n }"
            )
        else:
            text = encode(value)
        lines.append(f" {encode(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_solution(path: FilePath) -> Solution:
    """Read a solution file. Use `verify` to learn whether its plan holds."""
    return solution_from_document(read_json(path, "solution"), str(path))


def read_json(path: FilePath, kind: str) -> Any:
    text = read_text(Path(path), Reading())
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a {kind} file: it is not JSON ({error}).") from None


def solution_from_document(document: Any, where: str) -> Solution:
    stated = document.get("format") if isinstance(document, dict) else None
    if stated != FORMAT:
        hint = " It is a scenario; give that first." if stated == "edgeon-scenario" else ""
        raise InputError(f'{where} is not a solution file: it lacks "format": "{FORMAT}".{hint}')
    refuse_newer(document.get("version"), VERSION, where)
    document = document | {"version": int(float(document["version"]))}
    return structured(document, Solution, where)


def structured(document: Any, into: type[_Record], where: str) -> _Record:
    import cattrs

    converter = cattrs.Converter()
    for kind, hook in (str, _text), (float, _number), (int, _whole), (tuple[str, ...], _texts):
        converter.register_structure_hook_func(_is(kind), hook)
    try:
        return converter.structure(_without_nulls(document), into)
    except (cattrs.BaseValidationError, RecursionError) as error:
        reason, _, place = cattrs.transform_error(error, "", _reason)[0].rpartition(" @ ")
        raise InputError(f"{where}: {place.lstrip('.')} {reason}.") from None


def refuse_newer(version: object, known: int, where: str) -> None:
    if re.fullmatch(r"[0-9]{1,9}(\.0)?", str(version)):
        version = int(float(str(version)))
    if type(version) is not int or version < 1:
        raise InputError(f"{where}: version must be a whole number from 1 up, not {version!r}.")
    if version > known:
        raise InputError(
            f"{where} has format version {version}, and this EdgeON reads up to version {known}. "
            "Upgrade EdgeON."
        )


def _without_nulls(value: Any) -> Any:
    """Null means the default, except as the value of a parameter."""
    if isinstance(value, list):
        return [_without_nulls(item) for item in value]
    if isinstance(value, dict):
        return {
            key: item if key == "parameters" else _without_nulls(item)
            for key, item in value.items()
            if item is not None
        }
    return value


def _is(kind: object) -> Any:
    return lambda other: other == kind


class _Wrong(ValueError):
    pass


def _reason(error: BaseException, _: object) -> str:
    if isinstance(error, KeyError):
        return "is required"
    return str(error) if isinstance(error, _Wrong) else "has the wrong form"


def _text(value: Any, _: object = None) -> str:
    if not isinstance(value, str):
        raise _Wrong(f"must be text, not {value!r:.60}")
    return value


def _texts(value: Any, _: object) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise _Wrong(f"must be a list, not {value!r:.60}")
    return tuple(map(_text, value))


def _number(value: Any, _: object = None) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise _Wrong(f"must be a finite number, not {value!r:.60}")
    return float(value)


def _whole(value: Any, _: object) -> int:
    if not _number(value).is_integer():
        raise _Wrong(f"must be a whole number, not {value!r}")
    return int(value)
