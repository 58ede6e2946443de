"""Sets of rows and lists of changes, of a fixed size."""

from edgeon._native.bundle import Bundle
from edgeon._problem.problem import Floats, Ints


class RowSet(Bundle):
    """A set of row numbers with constant-time changes: `items[:count]`."""

    count: int
    items: Ints
    position: Ints


class Journal(Bundle):
    """Changes in order. A change without a demand opens or closes its site."""

    count: int
    demand: Ints
    site: Ints
    route: Ints
    share: Floats
    score: Floats
