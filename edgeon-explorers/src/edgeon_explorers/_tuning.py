"""Constants of the search that are not worth a user's attention."""

import attrs


@attrs.frozen
class Tuning:
    # How often a move starts from a demand that is short, if there is one.
    short_rate: float = 0.3
    # The kinds of move, each rate applying to what the ones above it leave.
    rewire_rate: float = 0.15
    push_rate_if_short: float = 0.6
    push_rate: float = 0.4
    shake_rate: float = 0.4
    absorb_rate: float = 0.15
    add_rate: float = 0.03
    merge_rate: float = 0.2
    toggle_rate: float = 0.005
    # What a move may do besides.
    second_push_rate: float = 0.3
    shake_after_rate: float = 0.4
    wake_rate: float = 0.3
    attract_rate: float = 0.4
    # In typical sites: the noise on a successor's estimate, and the mean loss that is still tried.
    blur: float = 0.04
    daring: float = 0.1

    # In typical sites, the temperatures that the paper's 1 and 0.0001 stand for.
    hot: float = 0.01
    cold: float = 0.0005
    # Over an episode, in multiples of its fair price, an unserved copy starts at...
    first_price: float = 1.5
    # ...and all prices grow by this factor; one that is short throughout, by e to this power more.
    price_ramp: float = 4.4
    price_surge: float = 8.0
    outside_price: float = 4.5

    # Shares of the time: before the bound, and at most for a start from the cost matrix.
    head_start: float = 0.05
    relocation_share: float = 0.6
    relocation_effort: float = 0.7
    # By how much the rounded relaxation may be worse than the first plans, and still be taken.
    rough_rounding: float = 0.25
    # The sites that are this far open in the relaxation get this share of the search.
    likely: float = 0.01
    guided_share: float = 0.5

    # How often an episode must do with one site fewer, where spare capacity would allow that.
    lean_rate: float = 0.5
    region_sites: float = 16
    moves_per_copy: float = 450


TUNING = Tuning()
