"""Improve a plan of whole demands one region after another, keeping each region's gain."""

import numpy as np

from edgeon._placement.kernels.state import NONE
from edgeon._problem.arrays import Flags, Ints, incidence, rank_in_group, spans
from edgeon._problem.plan import Plan
from edgeon._routed.episode import LEAST_FINE, Episode, Guidance, Standing
from edgeon._routed.neighbourhood import neighbourhood
from edgeon._routed.options import Options
from edgeon._routed.pool import Pool

_REGION_SITES, _MOVES_PER_SITE, _SWEEPS, _SITES_IN_SIGHT = 12, 30, 4.0, 12
_MENDING_STAGES, _MANY_CLIENTS = 48, 1000
# How often an episode starts from a fault if there is one, and from the relaxation, rounded.
_MENDING_RATE, _ROUNDING_RATE, _BREAKING_RATE = 0.8, 0.25, 0.3
# A facility with fewer options than this costs little to keep in view.
_FEW_OPTIONS = 40
# A stiff fine is this many times a site's cost for its whole capacity. Where a demand or two fill
# a row, no packing can make up for an excess, so it is up to this many times more.
_STIFFNESS, _LUMPINESS = 1.6, 15
_WORK_PER_CLIENT, _WORK_PER_OPTION = 30, 400


class Annealer:
    """Its plan may break rows or leave demands short, which episodes then mend."""

    def __init__(self, pool: Pool, start: Plan | None, rng: np.random.Generator) -> None:
        """`start` has whole shares, on the pool's routes. Without it, the relaxation is rounded."""
        self._pool, self._rng = pool, rng
        self._table = table = Options(pool.constraints, pool.routes, pool.rank, start)
        self._guidance = _guidance(pool, table)
        self._near = pool.near(_SITES_IN_SIGHT, len(table.start))
        users = np.zeros(len(pool.openness), np.int64)
        self._plan = Standing(
            np.full(len(table.start), NONE), users, table.upper.copy(), 0 * table.size
        )
        self.score, self.work = (
            pool.constraints.problem.constant,
            float(_WORK_PER_OPTION * len(table.cost)),
        )
        self.visits = rng.random(len(table.start))
        """By client: about how many episodes it has been in."""
        known = np.flatnonzero(table.start != NONE)
        self._choose(known, table.start[known])
        if len(clients := np.flatnonzero(table.start == NONE)):
            self._episode(clients, self._rounded(), int(pool.openness.sum()) * (start is None), 0.4)

    @property
    def is_valid(self) -> bool:
        return not len(self._in_trouble())

    @property
    def has_gaps(self) -> bool:
        """Then even a valid plan leaves out the demands that have no option."""
        return self._table.has_gaps

    def plan(self) -> Plan:
        return self._table.plan(self._plan.choice)

    def repack(self, effort: float) -> None:
        """All clients at once, at the facilities that are open."""
        self._episode(np.arange(len(self.visits)), None, 0, effort)

    def improve(self, effort: float) -> None:
        """One region: around a fault, or else where the search has been least."""
        rng, troubled, table = self._rng, self._in_trouble(), self._table
        is_mending = len(troubled) and rng.random() < _MENDING_RATE
        seed = int(rng.choice(troubled) if is_mending else self.visits.argmin())
        client, facility = np.array(table.needs[self._plan.choice].nonzero(), np.int64)
        is_site = facility < self._near.shape[1]
        served = incidence(facility[is_site], client[is_site], *self._near.shape[::-1])
        per_site = len(self.visits) / max(int(np.count_nonzero(np.diff(served.indptr))), 1)
        size = _REGION_SITES * per_site * 2 ** rng.uniform(-1.2, 1.2)
        clients, sites = neighbourhood(seed, size, self._near, served, rng)
        if table.is_short[self._plan.choice[seed]]:
            # The place that it needs may hold another facility, which only its clients can give up.
            option = rng.integers(table.first[seed], table.first[seed + 1])
            place = table.constraints.place
            is_in_the_way = np.isin(place[facility], place[table.needs[[option]].indices])
            clients = np.union1d(clients, client[is_in_the_way])
        self.visits[clients] += 0.5
        self.visits[seed] += 0.5
        self.work += _WORK_PER_CLIENT * len(self.visits)
        wanted = self._rounded() if rng.random() < _ROUNDING_RATE else None
        if wanted is not None and rng.random() < _BREAKING_RATE:
            # No move of a few facilities can replace a site that is much larger than the others.
            users = np.bincount(facility[is_site & np.isin(client, clients)], minlength=1)
            wanted[table.constraints.place == table.constraints.place[users.argmax()]] = False
        self._episode(clients, wanted, int(effort * _MOVES_PER_SITE * sites))

    def _rounded(self) -> Flags:
        """Facilities at random, about as the relaxation opens them."""
        place, chance, rng = self._table.constraints.place, self._pool.openness, self._rng
        order = np.argsort(-chance * rng.uniform(0.4, 1, len(chance)), kind="stable")
        top = order[np.unique(place[order], return_index=True)[1]]
        is_wanted = np.zeros(len(chance), np.bool_)
        is_wanted[top] = np.bincount(place, chance)[place[top]] > rng.uniform(0.2, 0.8, len(top))
        return is_wanted

    def _episode(self, clients: Ints, wanted: Flags | None, moves: int, effort: float = 1) -> None:
        table, (choice, users, _, _), appeal = self._table, self._plan, self._guidance.appeal
        in_view = (users > 0) | (np.diff(table.claims.indptr) < _FEW_OPTIONS)
        in_view |= (self._rng.random(len(appeal)) < 2 * appeal) | (
            False if wanted is None else wanted
        )
        placed = clients[choice[clients] != NONE]
        short = placed[table.is_short[choice[placed]]]
        options = spans(table.first[short], table.first[short + 1] - table.first[short])
        in_view[table.needs[options].indices] = True
        # A place that other clients use keeps its facility.
        outside = users - np.bincount(table.needs[choice[placed]].indices, minlength=len(users))
        place = table.constraints.place
        in_view &= (np.bincount(place, outside)[place] == 0) | (outside > 0)
        episode = Episode(table, self._guidance, self._plan, clients, in_view, self._rng)
        if wanted is not None:
            episode.open(wanted)
        if moves:
            episode.relocate(moves)
        # Among many clients, some row always stays broken, and a smaller episode mends it sooner.
        episode.pack(_SWEEPS * effort, _MENDING_STAGES // (1 + 3 * (len(clients) > _MANY_CLIENTS)))
        self.work += episode.work
        if episode.best is not None:
            self._choose(clients, episode.best)

    def _choose(self, clients: Ints, options: Ints) -> None:
        table, (choice, users, room, surge) = self._table, self._plan
        was_open, former = users > 0, choice[clients]
        for sign, changed in (-1, choice[clients]), (1, options):
            changed = changed[changed != NONE]
            users += sign * np.bincount(table.needs[changed].indices, minlength=len(users))
            room -= sign * table.loads[changed].sum(axis=0)
            self.score += sign * float(table.cost[changed].sum())
        opened = (users > 0) * 1.0 - was_open
        room -= opened @ table.when_open
        self.score += float(opened @ table.constraints.score)
        choice[clients] = options
        if (hours := table.constraints.problem.hours) is not None:
            touched = table.loads[np.append(former[former != NONE], options)].indices
            rows = (
                np.unique(touched).astype(np.int64)
                if len(clients) < len(choice)
                else np.arange(len(room))
            )
            now = hours.surge(table.by_profile(choice, rows))[0]
            room[rows], surge[rows] = room[rows] + surge[rows] - now, now

    def _in_trouble(self) -> Ints:
        """The clients that are short, or have a part in a broken row."""
        table, (choice, _, room, _) = self._table, self._plan
        is_troubled, is_broken = table.is_short[choice], (room < 0) * 1.0
        if is_broken.any():
            is_troubled |= table.loads[choice] @ is_broken > 0
            claims = table.claims[np.flatnonzero(abs(table.when_open) @ is_broken)]
            is_troubled[table.client[claims.indices]] = True
        return np.flatnonzero(is_troubled)


def _guidance(pool: Pool, table: Options) -> Guidance:
    constraints, openness = pool.constraints, pool.openness
    cost = abs(constraints.score)
    unit = (
        cost @ openness / max(openness.sum(), 1.0)
        or abs(table.cost[table.first[:-1]]).sum() / max(openness.sum(), 1.0)
        or 1.0
    )
    owner = constraints.owners(table.keys)
    lumpy = 1 + _LUMPINESS * np.minimum(2 * table.unit / table.size, 1.0) ** 3
    stiff = _STIFFNESS * np.maximum(np.append(cost, 0.0)[owner], unit) * lumpy / table.size
    stiff = np.where(table.keys < constraints.first_limit, stiff, 2 * unit / table.unit)
    return Guidance(
        appeal=np.minimum(4 * openness + 0.15 * np.exp(-pool.loss / 0.04), 1.0),
        doubt=np.minimum(4 * (1 - openness) + 0.1, 1.0) * ~constraints.required,
        width=np.where(table.keys < constraints.first_limit, table.size / lumpy**1.5, 0.0),
        stiff_fine=stiff,
        fine=LEAST_FINE * stiff + 1.2 * pool.prices.on(table.keys).row,
        unit=float(unit),
    )


def made_whole(plan: Plan) -> Plan:
    """Each demand's largest shares, at different sites, as whole copies."""
    flows = plan.take(np.argsort(-plan.share, kind="stable"))
    pairs, first = np.unique(flows.routes.demand << 32 | flows.routes.site, return_index=True)
    first = first[np.lexsort((first, pairs >> 32))]
    demand = flows.routes.demand[first]
    served = np.bincount(plan.routes.demand, plan.share).round()
    kept = flows.take(first[rank_in_group(demand) < served[demand]])
    return Plan(sites=plan.sites, routes=kept.routes, share=np.ones(len(kept.share)))
