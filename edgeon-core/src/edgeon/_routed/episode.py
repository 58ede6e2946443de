"""Anneal some clients while the others stay: first the facilities, and then the packing."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from edgeon._placement.build import row_set
from edgeon._placement.kernels.state import NONE, Dice
from edgeon._problem.arrays import Flags, Floats, Ints, spans
from edgeon._routed.kernels.model import BARRED, FAVOURED, FREE, Model, Table
from edgeon._routed.kernels.moves import Stage, anneal
from edgeon._routed.options import Options
from edgeon._routed.peaks import Peaks

# The chances of a move that closes 0 to 3 facilities (rows), and opens 0 to 2 (columns).
_KINDS = np.array([[0, 10, 2], [12, 32, 8], [2, 16, 8], [0, 3, 2]])
# In typical sites: temperatures, the least gain of a client, and how far packing may lag behind.
_HOT, _COLD, _PACKING_HOT, _PACKING_COLD = 0.05, 0.003, 0.003, 0.0003
_LEAST_GAIN, _HOPELESS = 5e-4, 0.06
_STAGES, _PACKING_STAGES = 10, 20
_SOFTNESS, _FIRST_SOFTNESS, _PATIENCE, _CHOICES = 0.04, 0.3, 1.2, 4
# Factors for the fines of broken rows and of others, after each stage.
_WHILE_MOVING, _WHILE_PACKING, _WHILE_MENDING = (1.4, 0.9), (1.35, 0.93), (1.35, 1.0)
# The range of a fine for packing, in stiff fines.
LEAST_FINE, _MOST_FINE = 0.05, 10.0
_WORK_TO_SET_UP, _WORK_PER_OPTION = 5e5, 20


class Guidance(NamedTuple):
    """`unit` is the score of a typical site."""

    appeal: Floats
    doubt: Floats
    """By facility."""
    width: Floats
    stiff_fine: Floats
    fine: Floats
    """By row. Fines are stiff while facilities move. Episodes adapt those for packing."""
    unit: float


class Standing(NamedTuple):
    """A whole plan: by client, by facility and by row."""

    choice: Ints
    users: Ints
    room: Floats
    surge: Floats
    """What each row's own busy hour adds, for which `room` allows."""


class Episode:
    """Its clients keep the options that need only facilities `in_view`."""

    def __init__(
        self,
        table: Options,
        guidance: Guidance,
        plan: Standing,
        clients: Ints,
        in_view: Flags,
        rng: np.random.Generator,
    ) -> None:
        self._table, self._guidance, self._rng = table, guidance, rng
        options = spans(table.first[clients], table.first[clients + 1] - table.first[clients])
        needs = table.needs[options]
        is_possible = needs @ (~in_view * 1.0) == 0
        self._options, needs = options[is_possible], needs[is_possible]
        facilities, places = np.unique(needs.indices), table.constraints.place
        self._facilities = facilities = facilities[np.argsort(places[facilities], kind="stable")]
        loads, when_open = table.loads[self._options], table.when_open[facilities]
        self._rows = rows = np.union1d(loads.indices, when_open.indices)
        needs, loads, when_open = needs[:, facilities], loads[:, rows], when_open[:, rows]
        place, users = np.unique(places[facilities], return_inverse=True)[1], plan.users[facilities]
        occupant = np.full(len(place), NONE)
        occupant[place[users > 0]] = np.flatnonzero(users)
        client, now = np.searchsorted(clients, table.client[self._options]), plan.choice[clients]
        now = np.where(now == NONE, NONE, np.searchsorted(self._options, now))
        # A facility that other clients use cannot close.
        self._is_held = needs[now[now != NONE]].sign().sum(axis=0) < users
        self._model = Model(
            dice=Dice(random_state=int(rng.integers(2**63))),
            first_option=np.searchsorted(client, np.arange(len(clients) + 1)),
            weight=table.weight[clients],
            choice=now,
            client=client,
            cost=table.cost[self._options],
            loads=as_table(loads),
            needs=as_table(needs),
            room=plan.room[rows],
            width=guidance.width[rows],
            fine=guidance.fine[rows],
            least_fine=LEAST_FINE * guidance.stiff_fine[rows],
            row_options=as_table(loads.T),
            score=table.constraints.score[facilities],
            place=place,
            appeal=guidance.appeal[facilities],
            doubt=guidance.doubt[facilities] * ~self._is_held,
            users=users,
            mark=np.zeros(len(facilities)),
            when_open=as_table(when_open),
            facility_options=as_table(needs.T),
            occupant=occupant,
            pending=row_set(len(clients)),
            moved=row_set(len(clients)),
            shifted=row_set(len(rows)),
            least_gain=_LEAST_GAIN * guidance.unit,
            **{name: np.zeros(len(rows)) for name in ("former_room", "own")},
            **{name: np.zeros(len(clients)) for name in ("former", "listed", "keys")},
        )
        self._stage = Stage(
            kinds=np.cumsum(_KINDS) / _KINDS.sum(),
            patience=_PATIENCE,
            choices=_CHOICES,
            marked=np.zeros(8),
            tried=np.zeros(len(client) + 1),
        )
        self._peaks = None
        if (hours := table.constraints.problem.hours) is not None:
            profiles, by_profile = (
                table.profiles(self._options),
                table.by_profile(plan.choice, rows),
            )
            self._peaks = Peaks(self._model, hours, profiles, by_profile, plan.surge[rows])
            self._peaks.update()
        self.best: Ints | None = None
        """Each client's option, if they are better than at first."""
        self._to_beat = (self._faults(), 0.0) if (now != NONE).all() else (math.inf, math.inf)

    @property
    def work(self) -> float:
        work = _WORK_TO_SET_UP + _WORK_PER_OPTION * len(self._options) + 1.3 * self._model.work
        return work + (self._peaks.work if self._peaks else 0.0)

    def open(self, is_wanted: Flags) -> None:
        """Give every client an option afresh, at these facilities if it can."""
        model, is_wanted = self._model, is_wanted[self._facilities] | self._is_held
        is_rival = np.bincount(model.place, is_wanted)[model.place] > 0
        model.mark[:] = np.where(is_wanted, FAVOURED, np.where(is_rival, BARRED, FREE))
        # A soft fine is half its size at the row's limit, where the relaxation's price holds.
        fine, model.fine, model.softness = model.fine, 2 * model.fine, _FIRST_SOFTNESS
        self._run(0.0, (1.0, 1.0), afresh=True)
        model.mark[:], model.fine = FREE, fine

    def relocate(self, moves: int) -> None:
        """Open and close facilities, with rows that give a little."""
        model, stiff = self._model, self._guidance.stiff_fine[self._rows]
        fines = model.fine, model.least_fine
        model.fine, model.least_fine, model.softness = (
            np.maximum(stiff, model.fine),
            stiff,
            _SOFTNESS,
        )
        for temperature in np.geomspace(_HOT * 2 ** self._rng.uniform(-1, 1), _COLD, _STAGES):
            self._run(temperature, _WHILE_MOVING, moves=1 + moves // _STAGES)
        model.fine, model.least_fine = fines

    def pack(self, sweeps: float, mending_stages: int) -> None:
        """Cool the clients down, with a rising fine on each row that is broken."""
        model, unit = self._model, self._guidance.unit
        model.softness, model.least_gain = 0.0, 1e-9 * unit
        temperatures = np.geomspace(_PACKING_HOT, _PACKING_COLD, _PACKING_STAGES)
        for done in range(_PACKING_STAGES + mending_stages):
            is_cold = done >= _PACKING_STAGES
            factors = _WHILE_MENDING if is_cold else _WHILE_PACKING
            self._run(temperatures[min(done, _PACKING_STAGES - 1)], factors, sweeps=sweeps)
            if (faults := self._faults(), model.total + 1e-9 * unit) < self._to_beat:
                self.best, self._to_beat = self._options[model.choice], (faults, model.total)
            is_behind = model.total > self._to_beat[1] + _HOPELESS * unit * (not is_cold)
            if (is_cold and not faults) or (is_behind and not self._to_beat[0] and done > 2):
                break
        stiff = self._guidance.stiff_fine[self._rows]
        self._guidance.fine[self._rows] = np.minimum(model.fine, _MOST_FINE * stiff)

    def _faults(self) -> float:
        model, table = self._model, self._table
        excess = (np.maximum(-model.room, 0.0) / table.size[self._rows]).sum()
        return round(float(excess + table.is_short[self._options[model.choice]].sum()), 12)

    def _run(
        self,
        temperature: float,
        factors: tuple[float, float],
        *,
        afresh: bool = False,
        moves: int = 0,
        sweeps: float = 0.0,
    ) -> None:
        stage = self._stage
        stage.temperature, (stage.rise, stage.decay) = temperature * self._guidance.unit, factors
        stage.afresh, stage.moves, stage.sweeps = afresh, moves, sweeps
        anneal(self._model, stage)
        if self._peaks is not None:
            self._peaks.update()


def as_table(matrix: Any) -> Table:
    rows = csr_array(matrix)
    return Table(start=rows.indptr, index=rows.indices, value=rows.data)
