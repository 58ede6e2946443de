"""rollout.json. Every version must stay readable for ever: add keys, never change them."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.read import read
from edgeon._input.solution_file import read_json, read_solution, refuse_newer, structured
from edgeon._model.errors import InputError, InputWarning
from edgeon._model.headroom import Headroom
from edgeon._model.period import LIMITS
from edgeon._model.rollout import PlannedPeriod, Rollout, Work
from edgeon._model.solution import Run
from edgeon._plugins.components import FilePath
from edgeon._plugins.values import jsonable

FORMAT, VERSION, NAME = "edgeon-rollout", 1, "rollout.json"


@attrs.frozen(kw_only=True)
class _Entry:
    id: str
    scenario: str
    plan: str
    budget: float | None = None
    max_new_sites: int | None = None
    works: tuple[Work, ...] = ()
    headroom: Headroom | None = None


@attrs.frozen(kw_only=True)
class _File:
    discount_rate: float
    upgrade_cost: float = 0.0
    total: float | None = None
    bound: float | None = None
    year_by_year: float | None = None
    periods: tuple[_Entry, ...]
    run: Run = attrs.Factory(Run)
    notes: tuple[str, ...] = ()


def file_stems(ids: Sequence[str]) -> list[str]:
    """The periods' ids, where those make distinct file names on every system."""
    are_plain = all(re.fullmatch(r"[A-Za-z0-9][\w-]{0,40}", name, re.ASCII) for name in ids)
    if are_plain and len({name.lower() for name in ids}) == len(ids):
        return list(ids)
    return [f"period-{number}" for number in range(1, len(ids) + 1)]


def rollout_text(rollout: Rollout) -> str:
    stems = file_stems([period.id for period in rollout.periods])
    periods = [
        {"id": period.id, "budget": period.budget, "max_new_sites": period.max_new_sites}
        | {"scenario": f"{stem}-scenario.json", "plan": f"{stem}-plan.json"}
        | {"spent": period.spent, "running_cost": period.running_cost}
        | {"works": list(map(attrs.asdict, period.works))}
        | {"headroom": period.headroom and headroom_document(period.headroom)}
        for period, stem in zip(rollout.periods, stems, strict=True)
    ]
    own = {name: getattr(rollout, name) for name in attrs.fields_dict(_File)}
    own |= {"periods": periods, "run": jsonable(attrs.asdict(rollout.run))}
    return (
        json.dumps({"format": FORMAT, "version": VERSION} | own, indent=1, allow_nan=False) + "\n"
    )


def headroom_document(headroom: Headroom) -> dict[str, Any]:
    return {"is_exact": headroom.is_exact} | attrs.asdict(headroom)


def is_rollout(path: Path) -> bool:
    """Whether it is a rollout's folder or file."""
    if path.is_dir():
        is_its_rest = (path / "schedule.xlsx").is_file() and any(path.glob("*-plan.json"))
        return is_its_rest or (path / NAME).is_file()
    try:
        with path.open("rb") as file:
            return path.name == NAME and FORMAT.encode() in file.read().replace(b"\0", b"")
    except OSError:
        return False


def read_rollout(path: FilePath) -> Rollout:
    """Read a rollout's folder, or its rollout.json. Use `verify_rollout` to learn if it holds."""
    file = Path(path) / NAME if Path(path).is_dir() else Path(path)
    document = read_json(file, "rollout")
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'{file} is not a rollout file: it lacks "format": "{FORMAT}".')
    refuse_newer(document.get("version"), VERSION, str(file))
    for entry in document["periods"] if isinstance(document.get("periods"), list) else ():
        if isinstance(entry, dict) and type(entry.get("id")) is int:
            entry["id"] = str(entry["id"])
    own = structured(document, _File, str(file))
    if not own.periods:
        raise InputError(f"{file} lists no periods.")
    if own.discount_rate <= -1:
        raise InputError(f"{file}: discount_rate must be above -1, not {own.discount_rate:g}.")
    if not own.upgrade_cost >= 0:
        raise InputError(f"{file}: upgrade_cost must be at least 0, not {own.upgrade_cost:g}.")
    if (repeated := Counter(entry.id for entry in own.periods).most_common(1)[0])[1] > 1:
        raise InputError(f"{file}: several periods are named {repeated[0]!r}.")
    periods = tuple(_period(entry, file.parent) for entry in own.periods)
    for entry, period in zip(document["periods"], periods, strict=True):
        _doubt_sums(entry, period, file)
    fields: dict[str, Any] = attrs.asdict(own, recurse=False) | {"periods": periods}
    return Rollout(**fields)


def _doubt_sums(entry: dict[str, Any], period: PlannedPeriod, file: Path) -> None:
    """They are written for other programs, and nothing here goes by them."""
    for key in ("spent", "running_cost") if "works" in entry else ():
        stated, own = entry.get(key), getattr(period, key)
        if isinstance(stated, int | float) and not abs(stated - own) <= 1e-6 * max(1, abs(own)):
            message = (
                f"{file} states {key} {stated:,.2f} in {period.id}; its parts come to {own:,.2f}."
            )
            warnings.warn(message, InputWarning, stacklevel=3)


def _period(entry: _Entry, folder: Path) -> PlannedPeriod:
    for name in LIMITS:
        if (most := getattr(entry, name)) is not None and not most >= 0:
            raise InputError(f"The {name} of {entry.id} must be at least 0, not {most:g}.")
    with warnings.catch_warnings():
        # Each plan holds the doubts about its scenario.
        warnings.simplefilter("ignore", InputWarning)
        scenario = read(folder / entry.scenario)
    files: dict[str, Any] = {"scenario": scenario, "plan": read_solution(folder / entry.plan)}
    return PlannedPeriod(**attrs.asdict(entry, recurse=False) | files)
