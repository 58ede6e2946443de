"""Let the clients that a change concerns answer it, until none gains."""

from edgeon._native.jit import inner_kernel
from edgeon._placement.kernels.basics import clear, include, sort_by
from edgeon._placement.kernels.state import NONE
from edgeon._routed.kernels.model import (
    Model,
    Table,
    best_option,
    choose,
    fine_for,
    is_open,
    saving,
)

_ROUNDS = 8


@inner_kernel
def descend(model: Model, allowance: float, patience: float) -> None:
    """It gives up once a round gains less than `patience` times the excess over `allowance`."""
    pending, shifted = model.pending, model.shifted
    for done in range(_ROUNDS):
        for i in range(shifted.count):
            row = shifted.items[i]
            if model.room[row] < model.former_room[row]:
                alert_users(model, model.row_options, row)
            elif model.room[row] > model.former_room[row]:
                tempt(model, model.row_options, row, row)
        clear(shifted)
        count, energy = 0, model.energy
        for i in range(pending.count):
            client = pending.items[i]
            if best_option(model, client) != model.choice[client]:
                model.listed[count], model.keys[count] = client, -model.gain / model.weight[client]
                count += 1
        clear(pending)
        # Those who gain most for their weight go first.
        sort_by(model.listed, model.keys, count)
        for i in range(count):
            client = model.listed[i]
            option = best_option(model, client)
            if option != model.choice[client]:
                choose(model, client, option)
        if not count or (done and energy - model.energy < patience * (model.energy - allowance)):
            break
    clear(shifted)


@inner_kernel
def alert_users(model: Model, options: Table, entry: int) -> None:
    for i in range(options.start[entry], options.start[entry + 1]):
        option = options.index[i]
        if model.choice[model.client[option]] == option:
            include(model.pending, model.client[option])
    model.work += (options.start[entry + 1] - options.start[entry]) // 4


@inner_kernel
def tempt(model: Model, options: Table, entry: int, row: int) -> None:
    """Alert the clients that a facility, or else the room in a `row`, could draw."""
    for i in range(options.start[entry], options.start[entry + 1]):
        option = options.index[i]
        client, cost = model.client[option], model.cost[option] + model.least_gain
        now = model.choice[client]
        if option != now and model.pending.position[client] == NONE and is_open(model, option):
            if row != NONE:
                cost += fine_for(model, row, model.room[row], options.value[i])
            if cost < saving(model, now):
                include(model.pending, client)
            model.work += 2
    model.work += (options.start[entry + 1] - options.start[entry]) // 2
