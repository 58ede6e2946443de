"""Raise the bound where demands may not be split and a few of them fill a site."""

from collections.abc import Callable

import numpy as np

from edgeon._bound.ascent import Ascent
from edgeon._bound.pricer import Pricer
from edgeon._bound.prices import Accounts, Prices
from edgeon._problem.problem import Flags, Problem

_MOST_COPIES, _MOST_PAIRS = 20, 2_000_000
_FIRST_STEP, _LAST_STEP, _STEPS_PER_PRICING, _MARGIN = 0.01, 0.001, 100, 0.1


def small_sites(problem: Problem) -> Flags:
    """None of them where the pairs that could gain are too many to list."""
    sites, demands = problem.sites, problem.demands
    if problem.split or not 0 < len(demands.node) * sites.allowed.sum() <= _MOST_PAIRS:
        return np.zeros(len(sites.node), np.bool_)
    load = np.maximum(
        demands.compute.mean() / sites.compute, demands.network.mean() / sites.network
    )
    return np.asarray(sites.allowed & (load * _MOST_COPIES > 1))


def ascend_whole(
    accounts: Accounts,
    ascent: Ascent,
    pricer: Pricer,
    start: Prices,
    spent: Callable[[], float],
    steps: int,
) -> float:
    """From the best prices for shares. Returns a bound over all routes."""
    sites, best, pricing_takes = accounts.problem.sites, -np.inf, 0.0
    ascent.current = ascent.average = start
    is_small = small_sites(accounts.problem)
    for step in range(steps + 1):
        done = max(step / steps, spent() / max(1 - 1.5 * pricing_takes, 0.1))
        if done >= 1 or step % _STEPS_PER_PRICING == 0:
            began, prices, ascent.is_whole = spent(), ascent.average, None
            # A large site keeps its rent, and its value is the pricer's, as for shares.
            value, rent = ascent.value_sites(prices)
            rent = (rent + accounts.choose(value)[1] * sites.allowed) * ~is_small
            margin, blend = _MARGIN * ascent.stake(prices), ascent.blend
            used = ascent.near_misses(prices, rent, margin)
            pricer.quote(
                prices.passage, rent * blend / sites.compute, rent * (1 - blend) / sites.network
            )
            if (found := pricer.price(prices, margin, len(rent), lambda: spent() >= 1)) is None:
                break
            ascent.use((found[1] + used).distinct())
            ascent.is_whole = is_small
            value = np.where(
                is_small, ascent.value_sites(prices)[0], accounts.opening(prices) - rent + found[0]
            )
            best, pricing_takes = max(best, accounts.bound(prices, value)), spent() - began
        if done >= 1:
            break
        ascent.step(_FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** done)
    ascent.is_whole = None
    return best
