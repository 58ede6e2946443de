"""Limits on the sites' compute or traffic, as prices that a cost matrix can carry."""

import attrs
import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.problem import Flags, Floats, Problem, Sites


class Surcharges:
    """A limit that counts anything else gets no price here. Prices are by limit on load."""

    def __init__(self, problem: Problem) -> None:
        loads, demands, count = problem.loads, problem.demands, len(problem.sites.node)

        def counts(need: Floats) -> Flags:
            is_that = np.array([(amounts == need).all() for amounts in loads.amounts], np.bool_)
            return np.asarray(is_that[loads.kind] & (loads.owner < 0))

        on_compute = counts(demands.compute)
        on_network = counts(demands.network) & ~on_compute
        self.is_priced, self._upper = on_compute | on_network, loads.upper
        self._compute, self._network, self._standing = (
            csr_array(table.matrix(count) * rows[:, None])
            for table, rows in (
                (loads.weights, on_compute),
                (loads.weights, on_network),
                (loads.when_open, self.is_priced),
            )
        )
        sites = problem.sites
        full = (
            self._compute @ sites.compute
            + self._network @ sites.network
            + self._standing.sum(axis=1)
        )
        concerned = np.maximum(np.diff(loads.weights.start), np.diff(loads.when_open.start))
        self.scale = np.where(
            full > 0, abs(sites.score).mean() * concerned / np.maximum(full, 1e-300), 0.0
        )
        """The price at which a full site would pay about its own cost again."""

    def __bool__(self) -> bool:
        return bool(self.is_priced.any())

    def charged(self, sites: Sites, price: Floats) -> Sites:
        if not price.any():
            return sites
        return attrs.evolve(
            sites,
            score=sites.score + price @ self._standing,
            compute_credit=sites.compute_credit - price @ self._compute,
            network_credit=sites.network_credit - price @ self._network,
        )

    def excess(self, opened: Flags, compute: Floats, network: Floats) -> Floats:
        """By how much of each limit these open sites and their loads are over it."""
        used = self._compute @ (compute * opened) + self._network @ (network * opened)
        over = used + self._standing @ (opened * 1.0) - self._upper
        return np.asarray(self.is_priced * np.clip(over / np.maximum(self._upper, 1e-9), -1.0, 1.0))
