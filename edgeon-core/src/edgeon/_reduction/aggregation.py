"""The part of a cost matrix that is worth searching, with like demands merged into one client."""

import attrs
import numpy as np

from edgeon._problem.arrays import spans
from edgeon._problem.problem import Flags, Floats, Ints
from edgeon._reduction.matrix import CostMatrix

_LIKE_MIX = 3.0


@attrs.frozen(kw_only=True, eq=False)
class Aggregation:
    """Clients with their pairs. Each demand's `pairs` of the matrix line up with its client's."""

    compute: Floats
    network: Floats
    copies: Floats
    penalty: Floats
    start: Ints
    host: Ints
    cost: Floats
    client: Ints
    """By demand."""
    pairs: Ints

    def pair_of_client(self) -> Ints:
        """For each of `pairs`, the client's pair that stands for it."""
        return spans(self.start[self.client], np.diff(self.start)[self.client])


def aggregated(matrix: CostMatrix, kept: Flags, *, merged: bool) -> Aggregation:
    """Whatever shares a client gets are valid for each of its demands, at the same total score."""
    demands, pairs = matrix.problem.demands, np.flatnonzero(kept)
    start = np.searchsorted(pairs, matrix.start)
    client = alike(matrix, pairs, start) if merged else np.arange(len(demands.node))
    first = np.unique(client, return_index=True)[1]
    counts = np.diff(start)[first]
    own_start = np.append(0, np.cumsum(counts))
    joined = spans(own_start[client], counts[client])
    return Aggregation(
        compute=np.bincount(client, demands.compute).astype(np.float64),
        network=np.bincount(client, demands.network).astype(np.float64),
        copies=demands.copies[first],
        penalty=np.bincount(client, demands.penalty).astype(np.float64),
        start=own_start,
        host=matrix.host[pairs[spans(start[first], counts)]],
        cost=np.bincount(joined, matrix.cost[pairs], own_start[-1]).astype(np.float64),
        client=client,
        pairs=pairs,
    )


def alike(matrix: CostMatrix, pairs: Ints, start: Ints, *, by_mix: bool = True) -> Ints:
    """Number demands alike if they need as many copies and have the same onward choices.

    That is the same hosts, at prices that differ only by the way to where their routes join.
    """
    demands, demand = matrix.problem.demands, matrix.demand[pairs]
    price, first = matrix.price[pairs], start[demand]
    traffic = demands.traffic[demand]
    unit = 1e-7 * (price.max(initial=0.0) or 1.0)
    added = matrix.cost[pairs] - price * traffic
    onward = price - price[first] + (added - added[first]) / np.maximum(traffic, 1e-9)
    choices = np.column_stack((matrix.host[pairs], np.round(onward / unit) + 0.0))
    # Demands that may go unserved are alike only if they would do so together.
    gain = np.full(len(start) - 1, np.inf)
    listed = np.diff(start) > 0
    gain[listed] = demands.penalty[listed] - matrix.cost[pairs[start[:-1][listed]]]
    gain = gain / np.maximum(demands.traffic, 1e-9)
    # Of two demands at a full site, the one with less traffic for its compute should move.
    mix = np.round(np.log((demands.network + 1e-9) / (demands.compute + 1e-9)) / np.log(_LIKE_MIX))
    kinds = zip(demands.copies.tolist(), gain.tolist(), (mix * by_mix + 0.0).tolist(), strict=True)
    numbers: dict[object, int] = {}
    return np.array(
        [
            numbers.setdefault((kind, choices[low:high].tobytes()), len(numbers))
            for kind, low, high in zip(kinds, start.tolist(), start[1:].tolist(), strict=False)
        ],
        np.int64,
    )
