"""Linear limits on the open sites, and on their load."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real

import attrs

from edgeon._model.fields import LARGEST_NUMBER
from edgeon._model.rows import Demand


def finite(value: object) -> float:
    """A plugin's number as a float."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real | Decimal):
        raise TypeError(f"{value!r} is not a number")
    if not abs(number := float(value)) <= LARGEST_NUMBER:
        raise ValueError(f"{value!r} is not a finite number within ±{LARGEST_NUMBER:g}")
    return number


def _terms(terms: Mapping[str, float]) -> Mapping[str, float]:
    if not isinstance(terms, Mapping):
        raise TypeError(f"terms must map site ids to numbers, not be a {type(terms).__name__}")
    return {site: finite(weight) for site, weight in terms.items()}


def _side(value: float | None) -> float | None:
    return None if value is None else finite(value)


@attrs.frozen
class SiteLimit:
    """`at_least` ≤ the sum of `terms[site id]` over the open sites ≤ `at_most`."""

    name: str = attrs.field(validator=attrs.validators.instance_of(str))
    terms: Mapping[str, float] = attrs.field(converter=_terms)
    at_least: float | None = attrs.field(default=None, converter=_side, kw_only=True)
    at_most: float | None = attrs.field(default=None, converter=_side, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.at_least is None and self.at_most is None:
            raise ValueError(f"limit {self.name!r} needs at_least or at_most")


def _amount(value: object) -> float:
    if (number := finite(value)) < 0:
        raise ValueError(f"{value!r} is negative, which no part of a load limit may be")
    return number


def _amounts(amounts: Mapping[str, float] | None) -> Mapping[str, float]:
    if not isinstance(amounts, Mapping | None):
        raise TypeError(f"ids and amounts must come as a mapping, not a {type(amounts).__name__}")
    return {name: _amount(amount) for name, amount in (amounts or {}).items()}


def _load(demands: str | Mapping[str, float]) -> str | Mapping[str, float]:
    if not isinstance(demands, str):
        return _amounts(demands)
    if demands not in ("compute", "network"):
        raise ValueError(f"demands must be 'compute', 'network' or a mapping, not {demands!r}")
    return demands


@attrs.frozen
class LoadLimit:
    """Σ share × `sites[site id]` × the demand's amount + Σ `when_open[open site]` ≤ `at_most`.

    The amounts are the demands' "compute" or "network", or are given by demand id.
    """

    name: str = attrs.field(validator=attrs.validators.instance_of(str))
    sites: Mapping[str, float] = attrs.field(converter=_amounts)
    demands: str | Mapping[str, float] = attrs.field(default="compute", converter=_load)
    when_open: Mapping[str, float] = attrs.field(default=None, converter=_amounts)
    at_most: float = attrs.field(converter=_amount, kw_only=True)

    def amount(self, demand: Demand) -> float:
        """What one copy of the demand counts at a site of weight 1."""
        if isinstance(self.demands, str):
            return float(getattr(demand, self.demands))
        return self.demands.get(demand.id, 0.0)
