"""What one read was asked for, and what it found wrong or had to assume."""

import codecs
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from edgeon._input.forecast.value import Forecast
from edgeon._input.hours.value import Series
from edgeon._input.interpretation.value import InterpretedSheet
from edgeon._input.overrides import Overrides
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.fields import LATEST
from edgeon._model.rows import TABLES
from edgeon._model.scenario import Assumption, Doubt

_INPUT_OPTIONS = "encoding", "decimal", "detour", "directions", "repeats", "shape"
# Past this many, the file is of another kind altogether, and a longer list helps nobody.
_MOST_PROBLEMS = 1000
SHOWN = 4


class InputProblems(InputError):
    """Everything that is wrong with the input. The message gives the first."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        more = len(self.problems) - 1
        return self.problems[0] + f" ({more} more: `edgeon check` lists them all.)" * bool(more)


def flag(name: str, argument: str) -> str:
    """A flag as it can be pasted into a shell."""
    if "'" in argument and not set(argument) & set('"$`\\!'):
        return f'--{name} "{argument}"'
    return f"--{name} {shlex.quote(argument)}"


def some(items: Sequence[str], total: int | None = None) -> str:
    """The first few, and how many more there are."""
    more = (len(items) if total is None else total) - SHOWN
    return ", ".join(items[:SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _plain(value: Any) -> Any:
    """Cells are told apart by their exact type, so numpy's and other subclasses must go."""
    if isinstance(value, str):
        return "".join(value)
    return value.item() if hasattr(value, "item") else value


@attrs.define
class Reading:
    sets: dict[str, dict[str, Any]] = attrs.Factory(dict)
    """`--set` values by table, then field."""
    columns: Mapping[str, str] = attrs.Factory(dict)
    overrides: Overrides = attrs.Factory(Overrides)
    followed: set[tuple[str, str]] = attrs.Factory(set)
    """The flags, with their arguments, that found something to apply to."""
    interpreted: tuple[InterpretedSheet, ...] = ()
    named_years: list[int] = attrs.Factory(list)
    """Those of the columns that `--column` names."""
    forecast: Forecast = attrs.Factory(Forecast)
    keeps_all_years: bool = False
    """Then the scenario has the demands of all years, for `periods_of` to choose from."""
    keeps_a_plan: bool = False
    """Then the demands get their homes from it, once they are read."""
    year: int | None = None
    """The one that was taken from a forecast."""
    series: list[Series] = attrs.Factory(list)
    hours_seen: list[Sequence[str]] = attrs.Factory(list)
    """Each table's, before `--hours` chose among them."""
    newest: int = LATEST
    """What later versions of the model added stays a tag, as it did before they came."""
    doubts: list[Doubt] = attrs.Factory(list)
    problems: list[str] = attrs.Factory(list)
    notes: list[Assumption] = attrs.Factory(list)
    _assumed: Counter[str] = attrs.Factory(Counter)
    _routine: int = 0

    @classmethod
    def of(
        cls,
        sets: Mapping[str, Any] | None,
        columns: Mapping[str, str] | None,
        overrides: Overrides | None = None,
        year: int | None = None,
    ) -> "Reading":
        if year is not None:
            overrides = attrs.evolve(overrides or Overrides(), year=year)
        named = {field: _plain(header) for field, header in (columns or {}).items()}
        reading = cls(columns=named, overrides=overrides or Overrides())
        for key, value in (sets or {}).items():
            table, _, field = ("settings." * (key == "currency") + key).partition(".")
            if table not in (*TABLES, "settings", "input"):
                error = unknown_name("table", table, [*TABLES, "settings", "input"])
                raise InputError(f"--set takes TABLE.FIELD=VALUE. {error}")
            if table == "input" and field not in _INPUT_OPTIONS:
                raise unknown_name("input option", field, _INPUT_OPTIONS)
            reading.sets.setdefault(table, {})[field] = _plain(value)
        if reading.option("decimal") not in (None, ".", ","):
            raise InputError("--set input.decimal must be a point (.) or a comma (,).")
        if reading.option("directions") not in (None, "pair", "keep"):
            raise InputError("--set input.directions must be pair or keep.")
        if reading.option("repeats") not in (None, "once", "keep"):
            raise InputError("--set input.repeats must be once or keep.")
        if reading.option("shape") not in (None, "network", "compute"):
            raise InputError("--set input.shape must be network or compute.")
        try:
            b"x".decode(reading.option("encoding") or "ascii", errors="ignore")
            codecs.lookup(reading.option("encoding") or "ascii")
        except LookupError:
            raise InputError(f"Unknown encoding {reading.option('encoding')!r}.") from None
        return reading

    @property
    def gets_homes_later(self) -> bool:
        """From a plan that is kept, or in a rollout from the year before."""
        return self.keeps_a_plan or self.keeps_all_years

    def option(self, name: str) -> Any:
        return self.sets.get("input", {}).get(name)

    def assume(self, message: str, count: int = 1) -> None:
        if count:
            self._assumed[message] += count

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        return tuple(Assumption(message, count) for message, count in self._assumed.items())

    def warn(self, message: str, table: str = "", ids: Iterable[object] = ()) -> None:
        """With the table and ids of the doubtful rows, a plan can say that it uses them."""
        if all(doubt.message != message for doubt in self.doubts):
            at = len(self.doubts) - self._routine
            self.doubts.insert(at, Doubt(message, table, tuple(map(str, ids))))

    def tell(self, message: str) -> None:
        """A warning of what is most likely meant. Those that may change the plan come first."""
        if all(doubt.message != message for doubt in self.doubts):
            self.doubts.append(Doubt(message))
            self._routine += 1

    def take(self, other: "Reading") -> None:
        """What another read found, once its sheets are wanted."""
        self._assumed += other._assumed
        self.doubts[:0] = other.doubts
        self.problems += other.problems

    def note(self, message: str, count: int = 1) -> None:
        """An assumption that is no guess, so that `--strict` allows it."""
        self.notes += [Assumption(message, count)] if count else []

    def refuse(self, message: str) -> None:
        """Note a problem and read on, so that one pass finds them all."""
        self.problems.append(message)
        if len(self.problems) >= _MOST_PROBLEMS:
            self.raise_problems()

    def raise_problems(self) -> None:
        if self.problems:
            raise InputProblems(list(dict.fromkeys(self.problems)))
