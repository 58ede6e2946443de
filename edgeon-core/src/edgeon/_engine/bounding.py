"""The steps that raise the bound, and so learn where good plans lie."""

from edgeon._bound.relaxation import RouteRelaxation
from edgeon._engine.context import Context
from edgeon._engine.scheduler import Slices
from edgeon._problem.routes import Routes
from edgeon._reduction.relaxation import MatrixRelaxation

_FIRST_STEPS, _STEPS, _STEPS_TO_SETTLE = 100, 150, 700
# A relaxation is spent once a whole revival has gained less than this share of the bound.
_LEAST_GAIN = 2e-5
# Where the matrix's lists hold no plan, its value rises without end.
_RUNAWAY = 1e50
# Even where the matrix suits, these are small enough to be solved, or to count whole demands.
_FEW_DEMANDS, _FEW_WHOLE_DEMANDS = 200, 5000
_ROUNDS_BEFORE_PROGRAM, _DEMANDS_PER_ROUND = 3, 20


def over_matrix(context: Context) -> Slices:
    if not context.suits_matrix_bound:
        return
    certificate, done, last = context.certificate, 0.0, -float("inf")
    context.matrix = matrix = MatrixRelaxation(certificate, context.tick)
    while True:
        before = certificate.work
        is_quick = context.suits_matrix and not done
        matrix.ascend(_FIRST_STEPS if is_quick else _STEPS, context.should_hand_over)
        matrix.certify(
            context.allowance.is_met, lengthen=context.suits_matrix and not context.should_stop()
        )
        # Where the matrix gives no plans, routes go on from here.
        volume = matrix.volume
        is_last = not context.suits_matrix or volume.value > _RUNAWAY
        context.claim()
        context.is_matrix_settled |= is_last or volume.is_flat or volume.steps >= _STEPS_TO_SETTLE
        work, done = matrix.work - done + certificate.work - before, matrix.work
        yield work
        if is_last:
            return
        while context.is_pressed:
            yield None
        if matrix.volume.is_flat:
            if matrix.volume.value - last <= _LEAST_GAIN * abs(matrix.volume.value):
                return
            last = matrix.volume.value
            matrix.volume.revive()


def over_routes(context: Context) -> Slices:
    while not _wants_routes(context):
        yield None
    certificate, demands, last = (
        context.certificate,
        len(context.problem.demands.node),
        -float("inf"),
    )
    done, after = certificate.work, context.matrix.volume if context.matrix else None
    context.routes = routes = RouteRelaxation(certificate, Routes.none(), after)
    if not context.suits_matrix:
        context.matrix = after = None
    while not routes.is_solved:
        if (
            routes.is_small
            and routes.rounds >= _ROUNDS_BEFORE_PROGRAM + demands // _DEMANDS_PER_ROUND
        ):
            if not routes.generate_columns(context.should_stop) and not context.should_stop():
                break
        else:
            # A plan needs one round of routes, however late it is.
            routes.ascend(context.should_hand_over if routes.rounds else context.allowance.is_met)
        context.claim()
        # The first rounds gain little, so they are judged together.
        if not context.has_settled() and not context.should_hand_over():
            continue
        work, done = routes.work - done, routes.work
        yield work
        while context.is_pressed and routes.rounds:
            yield None
        if routes.volume.is_flat and not routes.is_small:
            if certificate.bound - last <= _LEAST_GAIN * abs(certificate.bound):
                return
            last = certificate.bound
    # The program splits demands, and steps that keep them whole can do better.
    last = -float("inf")
    while routes.is_whole.any() and certificate.bound - last > _LEAST_GAIN * abs(certificate.bound):
        last = certificate.bound
        for _ in range(_ROUNDS_BEFORE_PROGRAM + demands // _DEMANDS_PER_ROUND):
            routes.ascend(context.should_stop)
            context.claim()
            work, done = routes.work - done, routes.work
            yield work


def _wants_routes(context: Context) -> bool:
    problem, demands = context.problem, len(context.problem.demands.node)
    if not context.suits_matrix_bound:
        return True
    if context.matrix is not None and not context.is_faithful:
        return True
    if context.matrix is None or not (context.is_matrix_settled or context.is_pressed):
        return False
    is_small = demands <= (_FEW_DEMANDS if problem.split else _FEW_WHOLE_DEMANDS)
    return not context.trusts_matrix or (is_small and not context.is_plan_owed)
