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
    """Rows: demands, compute, network, nodes, passages, limits; then, as routes need them,
    one for each pair and those of the side rules.

    Columns: sites, what demands lack, candidate links, and then routes.
    """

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
        self._term = accounts.typical_term
        self._pairs: dict[int, int] = {}
        self._side_rows = np.zeros(0, np.int64)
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
        candidates = problem.candidates
        others = csr_array((self._first[5], len(candidates)))
        spent = vstack([others, accounts.link_terms / self._term[:, None]])
        self._add_columns(candidates.score, 0 * candidates.score, 1 + 0 * candidates.score, spent)
        self._add_side_rows()

    def add(self, routes: Routes) -> int:
        """Returns how many of the routes were new."""
        problem = self._accounts.problem
        routes = routes.take(np.flatnonzero(self.routes.find(routes) < 0)).distinct()
        sites, demands, count = problem.sites, problem.demands, len(problem.sites.node)
        pairs = (routes.demand * count + routes.site).tolist()
        new = np.array([p for p in dict.fromkeys(pairs) if p not in self._pairs], np.int64)
        self._pairs.update(zip(new.tolist(), range(self._highs.getNumRow(), 2**62), strict=False))
        gates = csr_array(
            (-np.ones(len(new)), new % count, np.arange(len(new) + 1)), (len(new), count)
        )
        self._add_rows(np.full(len(new), -np.inf), np.zeros(len(new)), gates)
        sides = self._accounts.sides
        use = sides.use(routes)
        self._add_side_rows()
        fixed = self._first[-1]
        later = self._highs.getNumRow() - fixed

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
            block(np.array([self._pairs[pair] for pair in pairs], np.int64) - fixed, later)
            + csr_array(
                (
                    use.data / sides.size[use.indices],
                    self._side_rows[use.indices] - fixed,
                    use.indptr,
                ),
                (len(routes), later),
            ),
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
        """By site, and then by candidate link."""
        sites = np.arange(len(self._accounts.problem.sites.node))
        columns = np.append(sites, self._link_columns()).astype(np.int32)
        self._highs.changeColsBounds(len(columns), columns, required * 1.0, allowed * 1.0)

    def score(self) -> float:
        return float(self._highs.getInfo().objective_function_value * self._scale)

    def values(self) -> tuple[Floats, Floats, Floats]:
        """How far each site is open, what each demand lacks, and each route's share."""
        count, solution = len(self._accounts.problem.sites.node), self._highs.getSolution()
        ends = np.cumsum([count, self._first[1], len(self._accounts.problem.candidates)])
        opened, lacking, _, shares = np.split(solution.col_value, ends)
        return opened, lacking, shares

    def builtness(self) -> Floats:
        """How far each candidate link is built."""
        return np.asarray(self._highs.getSolution().col_value)[self._link_columns()]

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
            side=np.maximum(-duals[self._side_rows], 0.0)
            / accounts.sides.size[: len(self._side_rows)],
        )
        return prices, np.maximum(-compute, 0.0), np.maximum(-network, 0.0)

    def _link_columns(self) -> Ints:
        problem = self._accounts.problem
        return np.asarray(
            len(problem.sites.node) + self._first[1] + np.arange(len(problem.candidates))
        )

    def _add_side_rows(self) -> None:
        """Those that are new. No route that was added before them has a part in them."""
        sides, known = self._accounts.sides, len(self._side_rows)
        if known == len(sides):
            return
        entries, width = sides.on_sites.tocoo(), sides.on_sites.shape[1] + self._first[1]
        on_sites = csr_array((entries.data, (entries.row, entries.col)), (len(sides), width))
        rows = csr_array(hstack((on_sites, sides.on_links)) / sides.size[:, None])[known:]
        first, upper = self._highs.getNumRow(), (sides.upper / sides.size)[known:]
        self._side_rows = np.append(self._side_rows, first + np.arange(len(upper)))
        self._add_rows(np.full(len(upper), -np.inf), upper, rows)

    def _add_rows(self, lower: Floats, upper: Floats, rows: csr_array) -> None:
        self._highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )

    def _add_columns(self, score: Floats, lower: Floats, upper: Floats, entries: Any) -> None:
        columns = csc_array(entries)
        matrix = columns.nnz, columns.indptr, columns.indices, columns.data
        self._highs.addCols(len(score), score / self._scale, lower, upper, *matrix)
