"""Linear limits on the open sites."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real

import attrs

from edgeon._model.fields import LARGEST_NUMBER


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
