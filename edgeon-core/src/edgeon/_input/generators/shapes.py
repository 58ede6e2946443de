"""`edgeon.generate`: check the arguments, and hand them to a shape."""

from collections.abc import Iterable
from numbers import Integral

import numpy as np

from edgeon._input.generators.hourly import LEAP_YEAR
from edgeon._input.generators.operator import operator_country
from edgeon._input.generators.operator_rules import RULES, with_rules
from edgeon._input.generators.paper import paper_country
from edgeon._model.errors import InputError
from edgeon._model.scenario import Scenario

_MOST_NODES, _MOST_FACTORS = 2_000_000, 100_000_000


def generate(
    demands: int,
    *,
    shape: str = "paper",
    routers: int | None = None,
    cities: int | None = None,
    seed: int = 0,
    rules: Iterable[str] = (),
    own_hours: int | None = None,
) -> Scenario:
    """A country of `demands` masts. It always has a plan.

    The shape "paper" has Table 2's values and one demand a mast. By default there is a router for
    every two masts, and a city for every thirty.

    The shape "operator" has access rings, microwave chains, exchanges, core offices, several
    sizes of site and up to two demands a mast. By default there is a city for every 120 masts.
    Its `rules` are any of "protection", "brownfield", "gpu", "hourly", "standby", "ring-standby"
    and "homes"; with one, demands are whole. `own_hours` implies "hourly", and gives each mast a
    noisy profile of its own over so many hours, up to a year.
    """
    masts = _require("demands", demands, 1, _MOST_NODES)
    rng = np.random.default_rng(_require("seed", seed, 0, 2**64))
    asked = _known(rules)
    if shape == "paper":
        if asked or own_hours is not None:
            what = "rules are" if asked else "own_hours is"
            raise InputError(f"{what} only for the shape 'operator'.")
        routers = max(1, masts // 2) if routers is None else routers
        routers = _require("routers", routers, 1, _MOST_NODES)
        cities = min(routers, max(3, masts // 30)) if cities is None else cities
        return paper_country(masts, routers, _require("cities", cities, 1, routers), rng)
    if shape != "operator":
        raise InputError(f"shape must be 'paper' or 'operator', not {shape!r}.")
    if routers is not None:
        raise InputError(
            "routers is only for the shape 'paper'. "
            "An operator's exchanges and core offices follow from its number of masts."
        )
    if own_hours is not None:
        own_hours = _require("own_hours", own_hours, 1, min(LEAP_YEAR, _MOST_FACTORS // masts))
        asked.add("hourly")
    cities = min(masts, max(3, masts // 120)) if cities is None else cities
    operator = operator_country(masts, _require("cities", cities, 1, masts), rng)
    return with_rules(operator, asked, own_hours, rng)


def _known(rules: Iterable[str]) -> set[str]:
    asked = [rules] if isinstance(rules, str) else list(rules)
    for rule in asked:
        if rule not in RULES:
            raise InputError(f"rules must be among {', '.join(RULES)}, not {rule!r}.")
    return set(asked)


def _require(name: str, value: int, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)
