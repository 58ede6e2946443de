"""What the user says in place of a guess."""

import math
import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from numbers import Integral, Real
from typing import Any, NamedTuple

import attrs

from edgeon._input.vocabulary.spelling import folded
from edgeon._model.errors import InputError, unknown_name

ROLES = (
    *("nodes", "links", "sites", "demands", "sizes", "periods", "profiles", "areas"),
    *("settings", "matrix", "skip"),
)


def _texts(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(map(str, given))


def _pairs(given: Mapping[str, str]) -> dict[str, str]:
    return {str(key): str(value).strip() for key, value in given.items()}


@attrs.frozen(kw_only=True)
class Overrides:
    """Each is the flag of its name, as in `Overrides(roles={"Contacts": "skip"})`.

    A header or condition may start with `SHEET:`, where SHEET names a sheet, a file or a role.
    """

    roles: Mapping[str, str] = attrs.field(factory=dict, converter=_pairs)
    units: Mapping[str, str] = attrs.field(factory=dict, converter=_pairs)
    unused: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    where: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    host_at: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    demand_at: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    merge: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    crs: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    snap_km: float | None = None
    year: int | None = None
    hours: str | None = None
    percentile: float | None = None
    peaks: bool = False

    def __attrs_post_init__(self) -> None:
        for sheet, role in self.roles.items():
            if role not in ROLES:
                raise InputError(f"--role {sheet}: {unknown_name('role', role, ROLES)}")
        for text in (*self.where, *self.host_at, *self.demand_at):
            Condition.of(text)
        if self.snap_km is not None and not 0 <= self.snap_km < math.inf:
            raise InputError(f"--snap must be a number of km from 0 up, not {self.snap_km}.")
        if self.year is not None and not (isinstance(self.year, Integral) and self.year > 0):
            raise InputError(f"--year must be a year, such as 2027, not {self.year!r}.")
        if self.hours is not None and not (isinstance(self.hours, str) and self.hours.strip(" .,")):
            raise InputError(f"--hours takes text such as 17:00..22:00, not {self.hours!r}.")
        percentile = 100 if self.percentile is None else self.percentile
        if not (isinstance(percentile, Real) and 1 <= float(percentile) <= 100):
            raise InputError(f"--percentile must be from 1 to 100, such as 99, not {percentile!r}.")


class Condition(NamedTuple):
    """`COLUMN=A,B`, `COLUMN!=A,B`, `COLUMN>5` or `COLUMN<5`. In a value, `*` is any text."""

    column: str
    sign: str
    wanted: str

    @classmethod
    def of(cls, text: str) -> "Condition":
        found = re.fullmatch(r"(.+?)\s*(!=|[<>]=?|=)\s*(.*)", text.strip(), re.S)
        if not found or (found[2][0] in "<>" and math.isnan(_figure(found[3]))):
            raise InputError(f"A condition is COLUMN=A,B, COLUMN!=A,B or COLUMN>5, not {text!r}.")
        return cls(*found.groups())

    def holds(self, *forms: Any) -> bool:
        """`forms` are one cell as it was written and as it was read."""
        if self.sign[0] in "<>":
            figure, limit = _figure(forms[-1]), _figure(self.wanted)
            beyond = figure > limit if self.sign[0] == ">" else figure < limit
            return beyond or (self.sign.endswith("=") and figure == limit)
        cells = [c for form in forms for c in (form if isinstance(form, list) else [form])]
        is_listed = any(
            fnmatchcase("" if cell is None else folded(cell), folded(value).replace("[", "[[]"))
            for cell in cells
            for value in (self.wanted, *self.wanted.split(","))
        )
        return is_listed == (self.sign == "=")

    def fails(self, cell: Any) -> bool:
        return not self.holds(cell)


def _figure(value: Any) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return math.nan
