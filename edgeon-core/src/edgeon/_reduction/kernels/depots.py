"""The arrays of the site search: clients, the hosts that serve them, and a move's journal.

Load is counted in one resource. Each client takes its cheapest hosts at their present duals, and
only a full host has a dual, so the shares are always the best that the open sites allow.
"""

from edgeon._bound.kernels.knapsack import Items
from edgeon._native.bundle import Bundle
from edgeon._placement.kernels.state import Limits, Rows
from edgeon._problem.problem import Flags, Floats, Ints

CLOSED = 1e200
"""The dual of a host whose site is closing."""


class Clients(Bundle):
    load: Floats
    side_load: Floats
    """Of one copy; and how much of the other resource goes with a unit of that."""
    compute: Floats
    network: Floats
    copies: Floats
    start: Ints
    """Of its pairs, of which the last is with the host that stands for going unserved."""
    open_count: Ints
    open_pair: Rows
    """From `start` on: its pairs whose host is open."""


class Pairs(Bundle):
    client: Rows
    host: Rows
    cost: Floats
    """Of one copy, before the site's credits."""
    price: Floats
    """Of one unit of load, at the site that is open."""
    amount: Floats
    position: Rows
    """Among its host's members."""


class Hosts(Bundle):
    nowhere: int
    """The last host. It has no limit, and what it takes is unserved."""
    node: Ints
    site_start: Ints
    sites: Ints
    claim_start: Ints
    claim: Rows
    member_count: Ints
    member: Rows
    """From `claim_start` on: all its pairs, and those that carry load."""
    site: Ints
    capacity: Floats
    load: Floats
    side_load: Floats
    dual: Floats
    at_node: Ints
    """By node: how many of its hosts are open."""


class Offers(Bundle):
    """By site."""

    host: Ints
    score: Floats
    capacity: Floats
    side_capacity: Floats
    compute_credit: Floats
    network_credit: Floats
    has_credits: int
    required: Flags
    appeal: Floats
    """From 0 to 1: how readily the search tries it."""


class Move(Bundle):
    count: int
    host: Ints
    site: Ints
    """What is asked: each host's new site, or NONE."""
    change: float
    """Of the score."""
    touched_count: int
    touched: Ints
    is_touched: Flags
    old_site: Ints
    old_dual: Floats
    old_capacity: Floats
    """By host."""
    shifted_count: int
    shifted: Rows
    is_shifted: Flags
    old_amount: Floats
    """By pair."""


class Paths(Bundle):
    """Scratch space of the search for a chain of hosts, and for a client's cheapest pairs."""

    seen: Ints
    distance: Floats
    gives: Ints
    takes: Ints
    """By host: the two pairs of the client by which it was reached."""
    pairs: Ints
    prices: Floats
    bidders: Ints
    bids: Floats
    items: Items


class Depots(Bundle):
    clients: Clients
    pairs: Pairs
    hosts: Hosts
    offers: Offers
    limits: Limits
    move: Move
    paths: Paths
    work: int
    """Counts what has been looked at, to measure effort without a clock."""
