"""A network with its candidate sites and demands."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import attrs

from edgeon._model.errors import InputError
from edgeon._model.profiles import Profiles
from edgeon._model.rows import TABLES, Demand, Link, Node, Site
from edgeon._model.settings import Settings


def _rows(rows: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(rows)


def _hours(labels: Iterable[str] | None) -> tuple[str, ...]:
    if isinstance(labels, str | Mapping) or not isinstance(labels, Iterable | None):
        raise InputError(f"hours must be a list of labels, not {labels!r:.40}.")
    return () if labels is None else tuple(map(str, labels))


def _profiles(given: Mapping[str, Any] | None) -> Profiles:
    return Profiles.of(given)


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
    hours: tuple[str, ...] = attrs.field(default=(), converter=_hours)
    """The load cases that a plan must carry: hours, days, or variants of a forecast."""
    profiles: Profiles = attrs.field(default=Profiles(), converter=_profiles)
    """For each name, a factor for each of the hours."""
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
        self._refuse_unknown_homes_and_profiles()

    def _refuse_unknown_homes_and_profiles(self) -> None:
        factors, hours = self.profiles.factors.shape[1] if self.profiles else 0, len(self.hours)
        if self.profiles and factors != max(hours, 1):
            raise InputError(f"Each profile has {factors} factors, but there are {hours} hours.")
        for row in self.demands:
            if row.home is not None and row.home not in self.node:
                raise InputError(f"demands {row.id!r}: home {row.home!r} is not a node.")
            if row.profile is not None and row.profile not in self.profiles:
                raise InputError(f"demands {row.id!r}: there is no profile {row.profile!r}.")

    def _why_not_replaced(self, site: Site, name: str) -> str | None:
        if (old := self.site.get(name)) is None:
            return "which is not a site"
        if old.node != site.node:
            return f"which is at node {old.node!r} and not at {site.node!r}"
        has_years = old.first_year is not None or old.last_year is not None
        if old.status != "existing" and not (
            has_years and old.status == site.status == "forbidden"
        ):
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

    def ceiling(self, row: Site | Link) -> float:
        """The part of its capacities that may be used while nothing has failed."""
        if row.max_usage is not None:
            return row.max_usage
        settings = self.settings
        return settings.max_site_usage if isinstance(row, Site) else settings.max_link_usage

    def move_cost(self, demand: Demand) -> float:
        """The money for serving all of the demand away from its home; 0 if it has none."""
        if demand.home is None:
            return 0.0
        return self.settings.move_cost if demand.move_cost is None else demand.move_cost

    def mean_factor(self, demand: Demand) -> float:
        """The mean of its profile over the hours."""
        return 1.0 if demand.profile is None else self._mean_factors[demand.profile]

    @cached_property
    def _mean_factors(self) -> Mapping[str, float]:
        return dict(zip(self.profiles, self.profiles.factors.mean(axis=1).tolist(), strict=True))


def _refuse_repeats(table: str, rows: Iterable[Any]) -> None:
    seen: set[str] = set()
    for row in rows:
        if row.id in seen:
            raise InputError(f"{table}: id {row.id!r} is used twice.")
        seen.add(row.id)
