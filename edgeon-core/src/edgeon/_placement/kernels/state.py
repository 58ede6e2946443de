"""The arrays of a Placement. Rows are numbered as in the Problem, and NONE ends a list."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from edgeon._native.bundle import Bundle
from edgeon._placement.kernels.additions import Candidates, Loads, Shield
from edgeon._placement.kernels.containers import Journal, RowSet
from edgeon._problem.problem import Flags, Floats, Ints

Rows: TypeAlias = NDArray[np.int32]

NONE, EVERY = -1, -2
SLIVER = 1e-8
"""A demand that lacks fewer copies than this is served."""


class Sites(Bundle):
    node: Ints
    compute: Floats
    network: Floats
    score: Floats
    compute_credit: Floats
    network_credit: Floats
    required: Flags
    allowed: Flags
    is_pop: Flags
    at_node_start: Ints
    at_node: Ints

    least_compute: float
    least_network: float
    """A site with less left than this is of no use to any demand."""

    is_open: Flags
    open_count: int
    most_open: int
    """An explorer's own ceiling on `open_count`."""
    has_room: Flags
    """Open and not full: a test cheap enough for a scan of all choices."""
    open_at: Ints
    """By node: its open site, or NONE."""
    compute_left: Floats
    network_left: Floats
    first_flow: Ints


class Demands(Bundle):
    node: Ints
    compute: Floats
    network: Floats
    traffic: Floats
    duty: Floats
    """What links charge for, and the part of its loads that earns credits."""
    copies: Floats
    delay_limit: Floats
    optional: Flags
    hardness: Floats
    """From 0 to 1: high for backups, few sites in reach and large loads."""
    rule_start: Ints
    rule_site: Ints
    rule_score: Floats
    needs: Ints
    lacks: Ints
    """As in `Problem.loads`; `lacks` is by site."""
    ban_start: Ints
    ban_link: Ints

    missing: Floats
    price: Floats
    """What an unserved copy counts: its penalty, or else what the explorer says."""
    first_flow: Ints


class Network(Bundle):
    node_delay: Floats
    out_start: Ints
    out_arc: Ints
    tail: Ints
    head: Ints
    delay: Floats
    score: Floats
    weight: Floats
    bandwidth_left: Floats
    transit_left: Floats
    """-inf at a node that does not forward, which stops even a demand without traffic."""


class RouteTree(Bundle):
    """Each route extends its parent by one arc. Route `d` is demand `d` staying at home."""

    count: int
    parent: Rows
    arc: Rows
    child: Rows
    sibling: Rows
    alternative: Rows
    """The next route to try between the same two ends."""
    score: Floats
    """Per unit of traffic."""


class Labels(Bundle):
    """Scratch space of the route search. A label is a partial route."""

    count: int
    limit: int
    search: int
    parent: Ints
    arc: Ints
    node: Ints
    route: Ints
    delay: Floats
    weight: Floats
    heap: Ints
    heap_size: int
    is_wary: int
    """Whether the search shuns links to build, and the failures of the demand's other flows."""
    seen_in: Ints
    """By node: the last search that settled it, which dates the three arrays below."""
    settled: Ints
    least_delay: Floats
    last_route: Ints
    lightest: Ints
    """By node: the lightest label that was made for it, perhaps in an earlier search."""


class Choices(Bundle):
    """Each demand's listed sites, best first; and, as claims, the same pairs by site."""

    start: Ints
    demand: Rows
    site: Rows
    route: Rows
    score: Floats
    """Of one copy on the first route."""
    claim_start: Ints
    claim: Rows


class Flows(Bundle):
    """Shares on routes, linked by demand and by site."""

    free: int
    used: int
    demand: Ints
    site: Ints
    route: Ints
    share: Floats
    score: Floats
    """Of one copy."""
    next_of_demand: Ints
    next_of_site: Ints
    previous_of_site: Ints


class Dice(Bundle):
    """Random numbers, for kernels that have no State."""

    random_state: int


class Limits(Bundle):
    start: Ints
    limit: Ints
    coefficient: Floats
    """By site."""
    member_start: Ints
    member: Ints
    """By limit."""
    lower: Floats
    upper: Floats
    is_ceiling: Flags
    """No site lowers the sum, so going over it can simply be refused."""
    unit: Floats
    total: Floats
    broken: RowSet
    excess: float
    """How far the broken limits are off, in sites."""
    price: float


class Best(Bundle):
    """The best plan so far, and the rows that have changed since."""

    score: float
    faults: float
    extra: float
    violations: int
    version: int
    is_open: Flags
    first_flow: Ints
    flows: Flows
    stale_demands: RowSet
    stale_sites: RowSet


class State(Bundle):
    """All that compiled strategies and explorers see of a Placement."""

    sites: Sites
    demands: Demands
    network: Network
    routes: RouteTree
    labels: Labels
    choices: Choices
    flows: Flows
    limits: Limits
    loads: Loads
    candidates: Candidates
    shield: Shield
    journal: Journal
    stash: Journal
    best: Best
    short: RowSet
    """The demands that must be served and are not."""
    pending: RowSet
    """The demands that the strategy should look at."""

    split: int
    thorough: int
    """Whether to look through the whole network before giving up on a demand."""
    in_move: int
    score: float
    shortfall: float
    debt: float
    """The price of `shortfall`."""
    extra: float
    """What black-box rules add to the score."""
    violations: int
    violation_price: float
    extra_before: float
    violations_before: int
    random_state: int
    strategy_address: int
    strategy_workspace: int
    judge_address: int
    halted: int
    """Python code raised under a kernel, which should return as soon as it can."""
