"""A scenario with its rules folded in, as read-only arrays.

Rows are numbered as in the scenario's tables. Every price is in score, not money, and `inf`
stands for unlimited. A plan's score is the sum of

- `sites.score` over the open sites,
- share × (`Problem.copy_score` + `demands.network` × the `arcs.score` of the route) over its flows,
- `demands.penalty` × the copies left unserved.
"""

from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


@attrs.frozen(eq=False)
class _ReadOnly:
    def __attrs_post_init__(self) -> None:
        for field in attrs.fields(type(self)):
            if isinstance(array := getattr(self, field.name), np.ndarray):
                array.flags.writeable = False


@attrs.frozen(kw_only=True, eq=False)
class Ragged(_ReadOnly):
    """Sparse rows: row `i` has the columns `index[start[i]:start[i + 1]]`, each with a `value`."""

    start: Ints
    index: Ints
    value: Floats

    def row(self, i: int) -> tuple[Ints, Floats]:
        span = slice(self.start[i], self.start[i + 1])
        return self.index[span], self.value[span]


@attrs.frozen(kw_only=True, eq=False)
class Nodes(_ReadOnly):
    delay: Floats
    transit: Floats
    is_ran: Flags
    is_pop: Flags
    part: Ints
    """Nodes in different parts have no route between them."""


@attrs.frozen(kw_only=True, eq=False)
class Arcs(_ReadOnly):
    """Link `i` is arc `2i` from a to b, and arc `2i + 1` back."""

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
class Sites(_ReadOnly):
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
class Demands(_ReadOnly):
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


@attrs.frozen(kw_only=True, eq=False)
class Limits(_ReadOnly):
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

    def passage_room(self) -> Floats:
        """The bandwidth of each arc, and then the transit capacity of each node."""
        return np.concatenate((self.arcs.bandwidth, self.nodes.transit))

    def copy_score(self, demand: Ints, site: Ints) -> Floats:
        """The score of one copy of each demand at its site, route aside; `inf` where vetoed."""
        demands, sites = self.demands, self.sites
        return self._rule_score(demand, site) - (
            demands.compute[demand] * sites.compute_credit[site]
            + demands.network[demand] * sites.network_credit[site]
        )

    def _rule_score(self, demand: Ints, site: Ints) -> Floats:
        """The part of `copy_score` that rules add."""
        rules, count = self.demands.site_rules, len(self.sites.node)
        if not len(rules.index):
            return np.zeros(np.broadcast(demand, site).shape)
        owner = np.repeat(np.arange(len(self.demands.node)), np.diff(rules.start))
        keys, wanted = owner * count + rules.index, demand * count + site
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[at] == wanted, rules.value[at], 0.0)
