"""A stage of annealing: moves of facilities, then moves of clients, then a review of the fines."""

import math

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel, kernel
from edgeon._placement.kernels.basics import clear, include, random, random_below
from edgeon._placement.kernels.state import NONE
from edgeon._problem.problem import Floats, Ints
from edgeon._routed.kernels.descent import alert_users, descend, tempt
from edgeon._routed.kernels.model import (
    BARRED,
    FAVOURED,
    FREE,
    Model,
    best_option,
    choose,
    is_open,
    saving,
)

_TRIES, _RESIZE_RATE = 8, 0.25


class Stage(Bundle):
    temperature: float
    afresh: int
    """Whether all clients first choose again."""
    moves: int
    kinds: Floats
    """The running sum of the chances that a move closes i // 3 facilities and opens i % 3."""
    patience: float
    sweeps: float
    choices: int
    """How often each of a client's first few open options is tried."""
    rise: float
    decay: float
    """Factors for the fines of the rows that are broken at the end, and of the others."""
    marked: Ints
    tried: Ints


@kernel
def anneal(model: Model, stage: Stage) -> None:
    for client in range(len(model.choice) * stage.afresh):
        include(model.pending, client)
    _resettle(model)
    for _ in range(stage.moves):
        allowance = _begin(model, stage)
        marked = _mark(model, stage)
        descend(model, allowance, stage.patience)
        for i in range(marked):
            model.mark[stage.marked[i]] = FREE
        _end(model, allowance)
    _pack(model, stage)
    for row in range(len(model.room)):
        if model.room[row] < 0:
            model.fine[row] *= stage.rise
            alert_users(model, model.row_options, row)
        else:
            model.fine[row] = max(model.fine[row] * stage.decay, model.least_fine[row])
    descend(model, math.inf, 0.0)


@inner_kernel
def _begin(model: Model, stage: Stage) -> float:
    """Returns how much the move may lose."""
    clear(model.moved)
    model.energy = 0.0
    return -stage.temperature * math.log(1 - random(model.dice))


@inner_kernel
def _end(model: Model, allowance: float) -> None:
    count = model.moved.count if model.energy > allowance else 0
    # In two passes, since a place holds one facility at a time.
    for i in range(2 * count):
        client = model.moved.items[i % count]
        choose(model, client, NONE if i < count else model.former[client])
    clear(model.shifted)


@inner_kernel
def _resettle(model: Model) -> None:
    """The pending clients all leave, and then take the best options that are left."""
    count = model.pending.count
    for i in range(2 * count):
        client = model.pending.items[i % count]
        choose(model, client, NONE if i < count else best_option(model, client))


@inner_kernel
def _mark(model: Model, stage: Stage) -> int:
    """Close and favour facilities near one another. Returns how many are marked."""
    claims, kind, draw, count = model.facility_options, 0, random(model.dice), 0
    while stage.kinds[kind] <= draw:
        kind += 1
    for step in range(kind // 3 + kind % 3):
        last = stage.marked[random_below(model.dice, count)] if count else NONE
        facility = _pick(model, last, step >= kind // 3)
        if facility != NONE and step >= kind // 3:
            model.mark[facility], stage.marked[count], count = FAVOURED, facility, count + 1
            facility = model.occupant[model.place[facility]]
        if facility != NONE and model.mark[facility] == FREE:
            model.mark[facility], stage.marked[count], count = BARRED, facility, count + 1
            alert_users(model, claims, facility)
    _resettle(model)
    for i in range(count):
        if model.mark[stage.marked[i]] == FAVOURED:
            tempt(model, claims, stage.marked[i], NONE)
    return count


@inner_kernel
def _pick(model: Model, near: int, to_open: bool) -> int:
    """A facility of a client that could use `near`, or of any client."""
    needs, claims, dice = model.needs, model.facility_options, model.dice
    for _ in range(_TRIES):
        client = random_below(dice, len(model.choice))
        if near != NONE:
            at = claims.start[near] + random_below(
                dice, claims.start[near + 1] - claims.start[near]
            )
            client = model.client[claims.index[at]]
        first, option = model.first_option[client], model.choice[client]
        if to_open:
            option = first + int((model.first_option[client + 1] - first) * random(dice) ** 2)
        if needs.start[option + 1] == needs.start[option]:
            continue
        at = needs.start[option] + random_below(dice, needs.start[option + 1] - needs.start[option])
        facility = needs.index[at]
        if to_open and near != NONE and random(dice) < _RESIZE_RATE:
            # Facilities are in the order of their places.
            other = near + random_below(dice, 5) - 2
            if 0 <= other < len(model.place) and model.place[other] == model.place[near]:
                facility = other
        chance = (
            model.appeal[facility] * (model.users[facility] == 0)
            if to_open
            else model.doubt[facility]
        )
        if model.mark[facility] == FREE and random(dice) < chance:
            return int(facility)
    return NONE


@inner_kernel
def _pack(model: Model, stage: Stage) -> None:
    """Move one client among the open facilities, and perhaps push a second one on."""
    loads, count = model.loads, 0
    for client in range(len(model.choice) * (stage.sweeps > 0)):
        most = count + stage.choices
        for option in range(model.first_option[client], model.first_option[client + 1]):
            stage.tried[count] = option
            count += count < most and is_open(model, option)
    for _ in range(int(stage.sweeps * count)):
        option, allowance = stage.tried[random_below(model.dice, count)], _begin(model, stage)
        client = model.client[option]
        now = model.choice[client]
        model.work += 4
        if option == now or model.cost[option] - saving(model, now) > allowance:
            continue
        if is_open(model, option):
            choose(model, client, option)
            for i in range(loads.start[option], loads.start[option + 1]):
                if model.energy > allowance and model.room[loads.index[i]] < 0:
                    rival = _any_user(model, loads.index[i])
                    if rival != client:
                        choose(model, rival, best_option(model, rival))
            _end(model, allowance)


@inner_kernel
def _any_user(model: Model, row: int) -> int:
    claims = model.row_options
    first, count = claims.start[row], claims.start[row + 1] - claims.start[row]
    at = random_below(model.dice, count)
    for _ in range(count):
        option, at = claims.index[first + at], at + 1 if at + 1 < count else 0
        if model.choice[model.client[option]] == option:
            break
    return int(model.client[option])
