"""A network with its candidate sites and demands."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import attrs

from edgeon._model.errors import InputError
from edgeon._model.rows import TABLES, Demand, Link, Node, Site
from edgeon._model.settings import Settings


def _rows(rows: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(rows)


@attrs.frozen
class Assumption:
    """Something that the input left out and EdgeON filled in, for `count` rows."""

    message: str
    count: int = 1


@attrs.frozen
class Doubt:
    """Something in the input that may not be meant, and the rows of `table` that it concerns."""

    message: str
    table: str = ""
    ids: tuple[str, ...] = ()


@attrs.frozen(kw_only=True, repr=False)
class Scenario:
    """The four tables and the settings. Change one with `attrs.evolve`."""

    name: str = "scenario"
    settings: Settings = attrs.Factory(Settings)
    nodes: tuple[Node, ...] = attrs.field(converter=_rows)
    links: tuple[Link, ...] = attrs.field(default=(), converter=_rows)
    sites: tuple[Site, ...] = attrs.field(default=(), converter=_rows)
    demands: tuple[Demand, ...] = attrs.field(default=(), converter=_rows)
    assumptions: tuple[Assumption, ...] = attrs.field(default=(), converter=_rows, eq=False)
    warnings: tuple[Doubt, ...] = attrs.field(default=(), converter=_rows, eq=False)
    """What reading doubted and the tables no longer show, such as a sheet that was skipped."""
    kept_links: tuple[str, ...] = attrs.field(default=(), converter=_rows, eq=False)
    """Those that `grow` made existing. Plans hand them on, so that a later year keeps them too."""

    interpretation: tuple[str, ...] = attrs.field(default=(), converter=_rows, eq=False)
    """How its files were read, as the lines that `edgeon check` prints."""

    def __attrs_post_init__(self) -> None:
        if not self.nodes:
            raise InputError("The network is empty: it has no nodes.")
        for table in TABLES:
            _refuse_repeats(table, getattr(self, table))
        for table, column in ("links", "a"), ("links", "b"), ("sites", "node"), ("demands", "node"):
            for row in getattr(self, table):
                if (node := getattr(row, column)) not in self.node:
                    raise InputError(f"{table} {row.id!r}: {column} {node!r} is not a node.")
        for site in self.sites:
            if site.replaces is not None and (fault := self._why_not_replaced(site, site.replaces)):
                raise InputError(f"sites {site.id!r}: it replaces {site.replaces!r}, {fault}.")

    def _why_not_replaced(self, site: Site, name: str) -> str | None:
        if (old := self.site.get(name)) is None:
            return "which is not a site"
        if old.node != site.node:
            return f"which is at node {old.node!r} and not at {site.node!r}"
        if old.status != "existing":
            return f"whose status is {old.status!r} and not 'existing'"
        return "but exists itself" if site.status == "existing" else None

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(getattr(self, table))} {table}" for table in TABLES)
        return f"<Scenario {self.name!r}: {counts}>"

    @cached_property
    def node(self) -> Mapping[str, Node]:
        """The nodes by id."""
        return {row.id: row for row in self.nodes}

    @cached_property
    def link(self) -> Mapping[str, Link]:
        """The links by id."""
        return {row.id: row for row in self.links}

    @cached_property
    def site(self) -> Mapping[str, Site]:
        """The sites by id."""
        return {row.id: row for row in self.sites}

    @cached_property
    def demand(self) -> Mapping[str, Demand]:
        """The demands by id."""
        return {row.id: row for row in self.demands}

    @cached_property
    def _memo(self) -> dict[str, Any]:
        """What other layers have worked out about it, which takes seconds at national scale."""
        return {}

    def delay_limit(self, demand: Demand) -> float:
        """The longest one-way delay that the demand accepts, in ms."""
        if demand.max_delay_ms is not None:
            return demand.max_delay_ms
        settings = self.settings
        return settings.ultra_low_delay_ms if demand.ultra_low_latency else settings.max_delay_ms


def _refuse_repeats(table: str, rows: Iterable[Any]) -> None:
    seen: set[str] = set()
    for row in rows:
        if row.id in seen:
            raise InputError(f"{table}: id {row.id!r} is used twice.")
        seen.add(row.id)
