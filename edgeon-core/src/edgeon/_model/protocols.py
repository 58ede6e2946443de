"""What an operator's own objects need in order to stand in for scenarios and solutions.

Only the required fields are listed. Optional ones are read wherever an object has them.
"""

import warnings
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs

from edgeon._model.errors import InputError, InputWarning
from edgeon._model.fields import FieldError
from edgeon._model.rows import TABLES, Demand, Link
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Settings, Weights
from edgeon._model.solution import Assignment, Solution, Standby
from edgeon._model.versions import additions


class _Row(Protocol):
    @property
    def id(self) -> str: ...


class _Link(_Row, Protocol):
    @property
    def a(self) -> str: ...
    @property
    def b(self) -> str: ...


class _AtNode(_Row, Protocol):
    @property
    def node(self) -> str: ...


class _Site(_AtNode, Protocol):
    @property
    def compute_capacity(self) -> float: ...
    @property
    def network_capacity(self) -> float: ...


class _Demand(_AtNode, Protocol):
    @property
    def compute(self) -> float: ...
    @property
    def network(self) -> float: ...


class ScenarioLike(Protocol):
    """Four tables of objects whose attributes are named as in `Node`, `Link`, `Site`, `Demand`."""

    @property
    def nodes(self) -> Iterable[_Row]: ...
    @property
    def links(self) -> Iterable[_Link]: ...
    @property
    def sites(self) -> Iterable[_Site]: ...
    @property
    def demands(self) -> Iterable[_Demand]: ...


class _Assignment(Protocol):
    @property
    def demand(self) -> str: ...
    @property
    def site(self) -> str: ...
    @property
    def share(self) -> float: ...
    @property
    def links(self) -> Sequence[str]: ...


class SolutionLike(Protocol):
    """The ids of the open sites, and objects shaped like `Assignment`."""

    @property
    def sites(self) -> Iterable[str]: ...
    @property
    def assignments(self) -> Iterable[_Assignment]: ...


def as_scenario(source: ScenarioLike) -> Scenario:
    """A validated, frozen copy of anything that fits the protocol."""
    if isinstance(source, Scenario):
        return source
    if missing := [table for table in TABLES if not hasattr(source, table)]:
        raise InputError(
            f"A {type(source).__name__} is not a scenario: it has no {', '.join(missing)}. "
            "Use edgeon.read for a file and edgeon.from_networkx for a graph."
        )
    tables: dict[str, Any] = {
        table: [
            _copy(row_type, row, f"{table} row {number}")
            for number, row in enumerate(getattr(source, table), start=1)
        ]
        for table, row_type in TABLES.items()
    }
    given = getattr(source, "settings", None)
    weights = _copy(Weights, _get(given, "weights"), "settings.weights")
    settings = _copy(Settings, given, "settings", weights=weights)
    profiles = _get(source, "profiles")
    known = profiles if isinstance(profiles, Mapping) else {}
    demands = _knowing(tables["demands"], "home", {node.id for node in tables["nodes"]})
    tables["demands"] = _knowing(demands, "profile", known)
    if any(demand.profile for demand in tables["demands"]):
        tables |= {"hours": _get(source, "hours"), "profiles": profiles}
    return Scenario(name=getattr(source, "name", "scenario"), settings=settings, **tables)


def _knowing(demands: list[Demand], name: str, known: Container[str]) -> list[Demand]:
    """An object written for an earlier version may use this field's name for something else."""
    values = [value for demand in demands if (value := getattr(demand, name)) is not None]
    if not values or all(value in known for value in values):
        return demands
    unknown = next(value for value in values if value not in known)
    message = f"The attribute {name!r} of a demand is not used: the scenario has no {unknown!r}."
    warnings.warn(message, InputWarning, stacklevel=3)
    nothing: dict[str, Any] = {name: None}
    return [attrs.evolve(demand, **nothing) for demand in demands]


def as_solution(source: SolutionLike) -> Solution:
    """A frozen copy of anything that fits the protocol."""
    if isinstance(source, Solution):
        return source
    rows = (
        Assignment(a.demand, a.site, a.share, tuple(a.links), standby=_standby(a))
        for a in source.assignments
    )
    return Solution(
        sites=tuple(source.sites),
        assignments=tuple(rows),
        built_links=tuple(getattr(source, "built_links", None) or ()),
        score=getattr(source, "score", None),
    )


def _standby(assignment: object) -> Standby | None:
    standby = _get(assignment, "standby")
    site = _get(standby, "site")
    return None if site is None else Standby(site, tuple(_get(standby, "links") or ()))


def _get(source: object, name: str) -> Any:
    return source.get(name) if isinstance(source, dict) else getattr(source, name, None)


def _copy(target: type, source: object, where: str, **known: Any) -> Any:
    if target is Link and not isinstance(source, Link):
        known["geometry"] = None  # On an operator's own object, that name may hold anything.
    try:
        return target(**{f.name: _get(source, f.name) for f in attrs.fields(target)} | known)
    except FieldError as error:
        # An object written for version 1 may use a later field's name for something else.
        if (name := error.field.partition(".")[0]) in additions(target):
            message = f"The attribute {name!r} of a {target.__name__.lower()} is not used: {error}."
            warnings.warn(message, InputWarning, stacklevel=2)
            return _copy(target, source, where, **known | {name: None})
        raise InputError(f"{where}: {error}.") from None
