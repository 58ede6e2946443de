"""Each client takes one of its options. An option loads rows, and needs facilities.

Nothing here knows what a row stands for. A facility is open for as long as it has users.
"""

from edgeon._native.bundle import Bundle
from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.basics import include
from edgeon._placement.kernels.containers import RowSet
from edgeon._placement.kernels.state import NONE, Dice, Rows
from edgeon._problem.problem import Floats, Ints

FREE, BARRED, FAVOURED = 0, 1, 2
"""What a move says of a facility. One that is favoured counts as paid for."""


class Table(Bundle):
    """Sparse rows, as in `Ragged`."""

    start: Rows
    index: Rows
    value: Floats


class Model(Bundle):
    dice: Dice
    first_option: Ints
    weight: Floats
    choice: Ints
    """By client: about how much it loads, and its option or NONE."""
    client: Rows
    cost: Floats
    loads: Table
    needs: Table
    """By option, cheapest first."""
    room: Floats
    width: Floats
    fine: Floats
    least_fine: Floats
    row_options: Table
    """By row. `room` is what is left of it, and each unit beyond that costs `fine`."""
    softness: float
    """A fine sets in gradually, over this share of a row's size on either side of its limit."""
    score: Floats
    place: Ints
    appeal: Floats
    doubt: Floats
    users: Ints
    mark: Ints
    when_open: Table
    facility_options: Table
    """By facility. `appeal` and `doubt` say how readily a move opens it, and closes it."""
    occupant: Ints
    """By place."""

    energy: float
    """The change of score and fines in this move."""
    total: float
    """The change of score since the start."""
    pending: RowSet
    moved: RowSet
    former: Ints
    """The clients that should look again; and those that this move changed, with their options."""
    shifted: RowSet
    former_room: Floats
    """The full rows whose room has changed since clients were last told."""
    own: Floats
    listed: Ints
    keys: Floats
    least_gain: float
    gain: float
    work: int


@inner_kernel
def fine_for(model: Model, row: int, room: float, amount: float) -> float:
    """What adding `amount` to a row with that much room adds to its fine."""
    width = model.softness * model.width[row]
    if min(room, room - amount) >= width:
        return 0.0
    # The mean of the excess over a band of twice that width.
    before, after = max(width - room, 0.0), max(width - room + amount, 0.0)
    band, scale = 2 * width, 1 / (4 * width + 1e-300)
    before = before * before * scale if before < band else before - width
    after = after * after * scale if after < band else after - width
    return float(model.fine[row] * (after - before))


@inner_kernel
def choose(model: Model, client: int, option: int) -> None:
    old, needs = model.choice[client], model.needs
    if model.moved.position[client] == NONE:
        model.former[client] = old
        include(model.moved, client)
    model.choice[client] = option
    for sign in range(-1, 2, 2):
        changed = option if sign > 0 else old
        if changed == NONE:
            continue
        cost = model.cost[changed]
        _add_load(model, model.loads, changed, sign)
        for i in range(needs.start[changed], needs.start[changed + 1]):
            facility = needs.index[i]
            model.users[facility] += sign
            if model.users[facility] == (sign > 0):
                cost += model.score[facility]
                _add_load(model, model.when_open, facility, sign)
                model.occupant[model.place[facility]] = facility if sign > 0 else NONE
        model.energy += sign * cost
        model.total += sign * cost
    model.work += 10


@inner_kernel
def _add_load(model: Model, table: Table, entry: int, sign: int) -> None:
    for i in range(table.start[entry], table.start[entry + 1]):
        row, amount = table.index[i], sign * table.value[i]
        change = fine_for(model, row, model.room[row], amount)
        if change != 0 and model.shifted.position[row] == NONE:
            model.former_room[row] = model.room[row]
            include(model.shifted, row)
        model.energy += change
        model.room[row] -= amount


@inner_kernel
def best_option(model: Model, client: int) -> int:
    """With the others as they are. `model.gain` is what it would gain."""
    now = best = model.choice[client]
    present = least = 1e300
    if now != NONE:
        present = saving(model, now)
        least = present - model.least_gain
        _set_aside(model, now, 1)
    for option in range(model.first_option[client], model.first_option[client + 1]):
        if model.cost[option] >= least:
            break
        model.work += 1
        cost = least if option == now else _cost(model, option, least)
        if cost < least:
            best, least = option, cost
    if now != NONE:
        _set_aside(model, now, -1)
    model.gain = present - least
    model.work += 6
    return int(best)


@inner_kernel
def saving(model: Model, option: int) -> float:
    """What leaving a chosen option would save."""
    loads, needs, saved = model.loads, model.needs, model.cost[option]
    for i in range(loads.start[option], loads.start[option + 1]):
        saved -= fine_for(model, loads.index[i], model.room[loads.index[i]], -loads.value[i])
    for i in range(needs.start[option], needs.start[option + 1]):
        if model.users[needs.index[i]] == 1 and model.mark[needs.index[i]] != FAVOURED:
            saved += _opening(model, needs.index[i], -1)
    return float(saved)


@inner_kernel
def is_open(model: Model, option: int) -> bool:
    """Whether it needs no facility that is not open or favoured."""
    needs = model.needs
    for i in range(needs.start[option], needs.start[option + 1]):
        if model.users[needs.index[i]] == 0 and model.mark[needs.index[i]] != FAVOURED:
            return False
    return True


@inner_kernel
def _set_aside(model: Model, option: int, sign: int) -> None:
    loads, needs = model.loads, model.needs
    for i in range(loads.start[option], loads.start[option + 1]):
        model.own[loads.index[i]] = loads.value[i] * (sign > 0)
    for i in range(needs.start[option], needs.start[option + 1]):
        model.users[needs.index[i]] -= sign


@inner_kernel
def _opening(model: Model, facility: int, sign: int) -> float:
    """What it costs for the facility to be open. `sign` is -1 if its rows count it already."""
    standing, cost = model.when_open, model.score[facility]
    for i in range(standing.start[facility], standing.start[facility + 1]):
        row = standing.index[i]
        cost += sign * fine_for(model, row, model.room[row], sign * standing.value[i])
    return float(cost)


@inner_kernel
def _cost(model: Model, option: int, most: float) -> float:
    """Of the option, with its fines and what it alone would keep open. `most` if it is no less."""
    loads, needs, cost = model.loads, model.needs, model.cost[option]
    for i in range(needs.start[option], needs.start[option + 1]):
        facility = needs.index[i]
        if model.users[facility] == 0:
            occupant = model.occupant[model.place[facility]]
            if model.mark[facility] == BARRED or (occupant != NONE and model.users[occupant]):
                return most
            if model.mark[facility] == FREE:
                cost += _opening(model, facility, -1 if occupant == facility else 1)
    for i in range(loads.start[option], loads.start[option + 1] * (cost < most)):
        row = loads.index[i]
        cost += fine_for(model, row, model.room[row] + model.own[row], loads.value[i])
    return float(cost)
