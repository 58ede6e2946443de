"""What a run is asked. Each field is the key of that name in `edgeon.toml`."""

import hashlib
import json
import math
from typing import Any

import attrs
import cattrs
from attrs import field

from edgeon._model.errors import InputError
from edgeon._model.fields import about, checked

_OF_READING = (
    "set column role unit unused where host_at demand_at merge crs snap year hours percentile peaks"
)
_ADDED_LATER = "max_new_sites", "lead_time", "hours", "percentile", "peaks"


def _optional(kind: Any, meaning: str, unit: str = "", **limits: Any) -> Any:
    return field(default=None, metadata=about(kind, meaning, unit, **limits))


@attrs.frozen(kw_only=True, field_transformer=checked)
class Question:
    """It names no file and no plugin to load, so the page may send it."""

    objective: str = "cost"
    time_limit: float | None = _optional(
        "number", "Without one the search ends by itself, and repeats its plan", "s", positive=True
    )
    gap: float | None = _optional("number", "End once the plan is proven this near the best", "%")
    seed: int | None = _optional("count", "Another seed makes another search", high=2**53)
    open: tuple[str, ...] = ()
    close: tuple[str, ...] = ()
    param: dict[str, str] = attrs.Factory(dict)
    without: tuple[str, ...] = ()
    """The server's plugins that are switched off, by name."""

    years: int | None = _optional("count", "How many to plan together", low=1, high=100)
    start: int | None = _optional("count", "The first year, such as 2027", low=1)
    growth: float | None = _optional(
        "number", "Each year's demand over the last's: 1.5 is 50% more", positive=True
    )
    discount: float | None = _optional("number", "For each year: 0.08 is 8%", high=1)
    budget: float | None = _optional("number", "The most to spend in each year", "money")
    max_new_sites: int | None = _optional("count", "Those that are opened or enlarged")
    lead_time: int | None = _optional("count", "Nothing new is ready sooner", "years", high=100)
    upgrade_cost: float | None = _optional(
        "number", "Paid whenever a site gives way to a larger one", "money"
    )

    set: dict[str, str] = attrs.Factory(dict)
    column: dict[str, str] = attrs.Factory(dict)
    role: dict[str, str] = attrs.Factory(dict)
    unit: dict[str, str] = attrs.Factory(dict)
    unused: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    host_at: tuple[str, ...] = ()
    demand_at: tuple[str, ...] = ()
    merge: tuple[str, ...] = ()
    crs: tuple[str, ...] = ()
    snap: float | None = _optional("number", "How near a node must be to join a line", "km")
    year: int | None = _optional("count", "Which year of the forecast a single plan is for", low=1)
    hours: str | None = _optional("text", "A range such as 17:00..22:00, or a list: base,high")
    percentile: float | None = _optional(
        "number", "At 99, each demand's busiest 1% of hours are cut down", "%", low=1, high=100
    )
    peaks: bool | None = _optional("flag", "Size as if all demands peaked in the same hour")

    def as_digested(self) -> dict[str, Any]:
        """Later fields count only if set, so that a saved study still knows its command."""
        given = attrs.asdict(self).items()
        return {key: value for key, value in given if value is not None or key not in _ADDED_LATER}

    def reading_key(self, *more: object) -> str:
        """Equal where the same files are read in the same way."""
        values = [getattr(self, name) for name in _OF_READING.split()]
        return hashlib.sha256(json.dumps([values, more]).encode()).hexdigest()[:16]


def _number(value: Any, _: type) -> Any:
    """The fields check their own numbers; cattrs would make 2 of 2.5."""
    return math.nan if isinstance(value, bool) else value


_converter = cattrs.Converter(forbid_extra_keys=True, detailed_validation=False)
_converter.register_structure_hook(int, _number)
_converter.register_structure_hook(float, _number)
# Or else a flag would count as a whole number.
_converter.register_structure_hook(bool, lambda value, _: value)


def question_from(document: Any, **as_they_are: Any) -> Question:
    try:
        return attrs.evolve(_converter.structure(document, Question), **as_they_are)
    except InputError as error:
        raise InputError(f"{str(error).replace('_', ' ').capitalize()}.") from None
    except (cattrs.ForbiddenExtraKeysError, AttributeError, TypeError, ValueError) as error:
        raise InputError(f"That is no question for the workbench: {error}.") from None
