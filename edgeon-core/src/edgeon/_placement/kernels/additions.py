"""The arrays of a Placement for what version 2 of the model adds."""

from edgeon._native.bundle import Bundle
from edgeon._placement.kernels.containers import Journal, RowSet
from edgeon._problem.problem import Floats, Ints


class Loads(Bundle):
    """Further resources and limits on load. Each site has an entry for each limit that it is in."""

    count: int
    start: Ints
    limit: Ints
    weight: Floats
    when_open: Floats
    first_amount: Ints
    """By entry: where the limit's `amount` for demand 0 stands."""
    amount: Floats
    left: Floats
    """By limit."""


class Candidates(Bundle):
    """Links to build. One is built for as long as it has `users`."""

    count: int
    of_link: Ints
    score: Floats
    outlay: Floats
    weight: Floats
    """What building it adds to a route's rank: more than any detour."""
    users: Ints
    budget: int
    favoured: int
    barred: int
    """For one move, a candidate that counts as built already, and one that may not be built.

    EVERY one is favoured while a plan is loaded, which pays for a link by all its users at once.
    """
    claim_start: Ints
    claim: Ints
    """By candidate: the demands with a known route over it."""
    option_start: Ints
    option: Ints
    """The same pairs by demand."""


class Shield(Bundle):
    """The failures that protected demands must survive. A part is an arc, or after those a site."""

    is_used: int
    level: Ints
    excused_start: Ints
    excused: Ints
    """By demand."""
    first_site: int
    start: Ints
    failure: Ints
    least_level: Ints
    """By part."""
    lost: Floats
    counted_at: Ints
    """By failure: what it takes from one demand. That holds if it was counted `since`."""
    since: int
    clock: int
    was_in_the_way: int
    toll: Floats
    tolled: RowSet
    toll_unit: float
    """By failure: what keeps a demand's first route from blocking its others again."""
    former: Journal
    """The flows of the demand that is being rerouted."""
