"""The exact relaxation of a small problem: a linear program that gains routes by pricing."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, eye_array, hstack, vstack

from edgeon._bound.prices import Accounts, Prices
from edgeon._problem.plan import Routes
from edgeon._problem.problem import Flags, Floats, Ints

_PIVOTS_PER_CALL = 1500


class LinearProgram:
    """Rows: demands, compute, network, nodes, passages, limits, then one for each pair in use."""

    def __init__(
        self,
        accounts: Accounts,
        scale: float,
        shortfall_price: Floats,
        excused: Floats | float = 0.0,
    ) -> None:
        """Scores are divided by `scale`, since the solver's tolerances are absolute.

        Each demand may lack `excused` copies for free.
        """
        self._accounts, self._scale = accounts, scale
        problem = accounts.problem
        demands, sites, limits = problem.demands, problem.sites, problem.limits
        count, nodes, limited = len(sites.node), len(problem.nodes.delay), len(accounts.limited)
        sizes = len(demands.node), count, count, nodes, limited, len(limits.names)
        self._first = np.cumsum((0, *sizes))
        self._room = np.maximum(accounts.room[accounts.limited], demands.network.mean() or 1.0)
        self._term = np.maximum(abs(accounts.terms).sum(axis=1), 1e-300) / np.maximum(
            np.diff(accounts.terms.indptr), 1
        )
        self._pairs: dict[int, int] = {}
        self.routes, self.pivots = Routes.none(), 0

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in ("output_flag", False), ("presolve", "off"), ("solver", "simplex"):
            self._highs.setOptionValue(option, value)
        self._highs.setOptionValue("simplex_iteration_limit", _PIVOTS_PER_CALL)
        ceilings = np.repeat([0.0, 1.0], [2 * count, nodes])
        ceilings = np.append(ceilings, accounts.room[accounts.limited] / self._room)
        lower = demands.copies - excused, np.full(len(ceilings), -np.inf), limits.lower / self._term
        upper = demands.copies, ceilings, limits.upper / self._term
        self._add_rows(
            np.concatenate(lower), np.concatenate(upper), csr_array((self._first[-1], 0))
        )
        opening = [
            csr_array((sizes[0], count)),
            *(-eye_array(count),) * 2,
            coo_array((np.ones(count), (sites.node, np.arange(count))), (nodes, count)),
            csr_array((limited, count)),
            accounts.terms / self._term[:, None],
        ]
        self._add_columns(
            sites.score, sites.required.astype(float), sites.allowed.astype(float), vstack(opening)
        )
        price = np.where(np.isinf(demands.penalty), shortfall_price, demands.penalty)
        self._add_columns(price, 0 * price, demands.copies, eye_array(self._first[-1], sizes[0]))

    def add(self, routes: Routes) -> int:
        """Returns how many of the routes were new."""
        problem = self._accounts.problem
        routes = routes.take(np.flatnonzero(self.routes.find(routes) < 0)).distinct()
        sites, demands, count = problem.sites, problem.demands, len(problem.sites.node)
        pairs = (routes.demand * count + routes.site).tolist()
        new = np.array([p for p in dict.fromkeys(pairs) if p not in self._pairs], np.int64)
        self._pairs.update(zip(new.tolist(), range(len(self._pairs), 2**62), strict=False))
        gates = csr_array(
            (-np.ones(len(new)), new % count, np.arange(len(new) + 1)), (len(new), count)
        )
        self._add_rows(np.full(len(new), -np.inf), np.zeros(len(new)), gates)

        def block(column: Ints, width: int, value: Floats | float = 1.0) -> csr_array:
            values = np.broadcast_to(value, len(routes)).astype(np.float64)
            return csr_array((values, column, np.arange(len(routes) + 1)), (len(routes), width))

        blocks = [
            block(routes.demand, len(demands.node)),
            block(routes.site, count, demands.compute[routes.demand] / sites.compute[routes.site]),
            block(routes.site, count, demands.network[routes.demand] / sites.network[routes.site]),
            csr_array((len(routes), len(problem.nodes.delay))),
            routes.passage_use(problem)[:, self._accounts.limited] / self._room,
            csr_array((len(routes), len(self._term))),
            block(np.array([self._pairs[pair] for pair in pairs], np.int64), len(self._pairs)),
        ]
        bounds = np.zeros(len(routes)), np.full(len(routes), np.inf)
        self._add_columns(routes.score(problem), *bounds, hstack(blocks).T)
        self.routes += routes
        return len(routes)

    def solve(self, should_stop: Callable[[], bool]) -> bool:
        while not should_stop():
            self._highs.run()
            self.pivots += self._highs.getInfo().simplex_iteration_count
            status = self._highs.getModelStatus()
            if status != highspy.HighsModelStatus.kIterationLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)
        return False

    def restrict(self, required: Flags, allowed: Flags) -> None:
        columns = np.arange(len(required), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, required * 1.0, allowed * 1.0)

    def score(self) -> float:
        return float(self._highs.getInfo().objective_function_value * self._scale)

    def values(self) -> tuple[Floats, Floats, Floats]:
        """How far each site is open, what each demand lacks, and each route's share."""
        count, solution = len(self._accounts.problem.sites.node), self._highs.getSolution()
        opened, lacking, shares = np.split(solution.col_value, [count, count + self._first[1]])
        return opened, lacking, shares

    def prices(self) -> tuple[Prices, Floats, Floats]:
        """With the price of all of each site's compute, and of all its network capacity."""
        accounts, limits = self._accounts, self._accounts.problem.limits
        duals = np.asarray(self._highs.getSolution().row_dual) * self._scale
        copy, compute, network, _, passing, limit, _ = np.split(duals, self._first[1:])
        passage = np.zeros(len(accounts.room))
        passage[accounts.limited] = np.maximum(-passing, 0.0) / self._room
        has_side = np.isfinite(np.where(limit < 0, limits.upper, limits.lower))
        prices = Prices(
            copy=np.minimum(copy, accounts.problem.demands.penalty),
            passage=passage,
            limit=-limit * has_side / self._term,
        )
        return prices, np.maximum(-compute, 0.0), np.maximum(-network, 0.0)

    def _add_rows(self, lower: Floats, upper: Floats, rows: csr_array) -> None:
        self._highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )

    def _add_columns(self, score: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        columns = csc_array(entries)
        matrix = columns.nnz, columns.indptr, columns.indices, columns.data
        self._highs.addCols(len(score), score / self._scale, lower, upper, *matrix)
