"""A scenario with its rules folded in, as read-only arrays.

Rows are numbered as in the scenario's tables. Every price is in score, not money, and `inf`
stands for unlimited. A plan's score is the sum of

- `sites.score` over the open sites,
- share × (`Problem.copy_score` + `demands.traffic` × the `arcs.score` of the route) over its flows,
- `demands.penalty` × the copies left unserved,
- `candidates.score` over the candidate links that its routes use,
- `Problem.constant`, and `standbys.penalty` × the shares that lack a standby.

Capacities are less their ceilings, and loads are those of the network's busy hour.
"""

from functools import cached_property

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.additions import SITE, Candidates, LoadLimits, Protection
from edgeon._problem.arrays import Flags as Flags
from edgeon._problem.arrays import Floats as Floats
from edgeon._problem.arrays import Ints as Ints
from edgeon._problem.arrays import Ragged, ReadOnly
from edgeon._problem.capacity import Capacities
from edgeon._problem.hours import Hours
from edgeon._problem.standbys import Standbys


@attrs.frozen(kw_only=True, eq=False)
class Nodes(ReadOnly):
    delay: Floats
    transit: Floats
    is_ran: Flags
    is_pop: Flags
    part: Ints
    """Nodes in different parts have no route between them."""


@attrs.frozen(kw_only=True, eq=False)
class Arcs(ReadOnly):
    """Link `i` is arc `2i` from a to b, and arc `2i + 1` back. A forbidden link is a loop at a."""

    tail: Ints
    head: Ints
    delay: Floats
    """The link's delay plus the head's. A route also pays that of its first node."""
    bandwidth: Floats
    score: Floats
    """Per unit of traffic, never negative."""
    weight: Floats
    """What `best_path` ranks routes by: delay, hops, cost and energy, as the user weighs them."""


@attrs.frozen(kw_only=True, eq=False)
class Sites(ReadOnly):
    node: Ints
    compute: Floats
    network: Floats
    score: Floats
    """Of the site open and empty."""
    compute_credit: Floats
    """What one unit of compute in use takes off the score."""
    network_credit: Floats
    required: Flags
    """Open in every plan: existing, or fixed by pre-optimisation."""
    allowed: Flags


@attrs.frozen(kw_only=True, eq=False)
class Demands(ReadOnly):
    node: Ints
    compute: Floats
    network: Floats
    copies: Floats
    delay_limit: Floats
    penalty: Floats
    """Per copy unserved; `inf` where the demand must be served."""
    horizon: Floats
    """The delay up to which rules were asked about this demand; no plan may go beyond it.

    It is below `delay_limit` only where per-demand rules meet a very large network.
    """
    site_rules: Ragged
    """By demand, sorted by site: what rules add per copy; `inf` is a veto."""
    banned_links: Ragged
    """By demand, sorted by link."""
    move_score: Floats | None = None
    """What each counts wherever it is served. `site_rules` give it back at its home."""
    stated_network: Floats | None = None
    duty: Floats | None = None
    """Where there are hours: its traffic at a factor of 1, and its mean load over `compute`'s."""

    @property
    def traffic(self) -> Floats:
        """What links charge for."""
        return self.network if self.stated_network is None else self.stated_network

    @cached_property
    def mean_loads(self) -> tuple[Floats, Floats]:
        """The compute and traffic that earn the sites' credits."""
        if self.duty is None:
            return self.compute, self.network
        return self.compute * self.duty, self.network * self.duty

    def greatest_rebate(self) -> Floats:
        """By demand: the most that rules take off a copy at any site, as a positive number."""
        rebate = np.zeros(len(self.node))
        np.maximum.at(rebate, self.site_rules.owner(), -self.site_rules.value)
        return rebate


@attrs.frozen(kw_only=True, eq=False)
class Limits(ReadOnly):
    """`lower` ≤ Σ `terms` over the open sites ≤ `upper`: max_sites, the budget and rules' own."""

    names: tuple[str, ...]
    terms: Ragged
    lower: Floats
    upper: Floats


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    """What explorers and strategies search."""

    nodes: Nodes
    arcs: Arcs
    sites: Sites
    demands: Demands
    limits: Limits
    split: bool
    score_per_money: float
    candidates: Candidates = attrs.Factory(Candidates)
    loads: LoadLimits = attrs.Factory(LoadLimits)
    protection: Protection | None = None
    held_nodes: Ints = attrs.Factory(lambda: np.zeros(0, np.int64))
    """The nodes that have one of several sites open in every plan. `limits` say so too."""
    hours: Hours | None = None
    standbys: Standbys | None = None

    @property
    def constant(self) -> float:
        """The part of the score that no plan changes."""
        return 0.0 if self.demands.move_score is None else float(self.demands.move_score.sum())

    @property
    def needs_finishing(self) -> bool:
        """Whether core must mend what a search finds for other hours, or add standbys to it."""
        return self.hours is not None or self.standbys is not None

    @cached_property
    def capacities(self) -> Capacities:
        """Those of the sites, links and nodes, and `loads`, as rows of one form."""
        return Capacities.of(self)

    @property
    def has_side_rules(self) -> bool:
        """Whether there are links to build, limits on load, or failures to survive."""
        return bool(len(self.candidates) or len(self.loads) or self.protection)

    def standing_sites(self) -> Ints:
        """The cheapest allowed site at each held node: usually the one that exists."""
        sites = self.sites
        held = np.flatnonzero(sites.allowed & np.isin(sites.node, self.held_nodes))
        held = held[np.argsort(sites.score[held], kind="stable")]
        return held[np.unique(sites.node[held], return_index=True)[1]]

    def link_terms(self) -> csr_array:
        """By limit, then candidate: what building it adds."""
        candidates, shape = self.candidates, (len(self.limits.names), len(self.candidates))
        terms = csr_array(shape)
        if candidates.budget is not None:
            at = np.full(shape[1], candidates.budget), np.arange(shape[1])
            terms = csr_array((candidates.outlay, at), shape)
        return (
            csr_array(terms + candidates.in_cuts.matrix(shape[0]).T)
            if candidates.in_cuts
            else terms
        )

    def most_copies_over(self, demand: Ints, candidate: Ints) -> Floats:
        """How many copies of each demand a plan may send over its one of `candidates`."""
        copies, protection = self.demands.copies[demand], self.protection
        if protection is None:
            return copies
        # A link's own failure is the first of its arcs', since links are numbered first.
        on_arc, excused = protection.on_arc, protection.excused
        counts = protection.level[demand] > SITE
        failure = on_arc.index[on_arc.start[2 * self.candidates.link[candidate[counts]]]]
        keys = demand[counts] << 32 | failure
        counts[counts] = ~np.isin(keys, excused.owner() << 32 | excused.index)
        return copies - counts

    def passage_room(self) -> Floats:
        """The bandwidth of each arc, and then the transit capacity of each node."""
        return np.concatenate((self.arcs.bandwidth, self.nodes.transit))

    def _peak(self, load: Floats) -> float:
        """The sum in its busiest hour, of a load that is given by demand."""
        if (hours := self.hours) is None:
            return float(load.sum())
        by_profile = np.bincount(hours.profile, load, len(hours.swing))
        return float(load.sum() + (by_profile @ hours.swing).max())

    def copy_score(self, demand: Ints, site: Ints) -> Floats:
        """The score of one copy of each demand at its site, route aside; `inf` where vetoed."""
        (compute, network), sites = self.demands.mean_loads, self.sites
        return self._rule_score(demand, site) - (
            compute[demand] * sites.compute_credit[site]
            + network[demand] * sites.network_credit[site]
        )

    def _rule_score(self, demand: Ints, site: Ints) -> Floats:
        """The part of `copy_score` that rules add; `inf` too where the site lacks a resource."""
        rules, count = self.demands.site_rules, len(self.sites.node)
        score = np.zeros(np.broadcast(demand, site).shape)
        if len(rules.index):
            keys, wanted = rules.owner() * count + rules.index, demand * count + site
            at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            score = np.where(keys[at] == wanted, rules.value[at], 0.0)
        if len(self.loads.needs):
            score = np.where(self.loads.needs[demand] & self.loads.lacks[site], np.inf, score)
        return score
