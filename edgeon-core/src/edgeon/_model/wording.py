"""Figures in words, the same in every message, table and page."""

import math
from collections.abc import Iterable

_NAMES_SHOWN = 8
_LIKELY_PERCENT = 5


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float) -> str:
    """Money or traffic: whole units, unless it is small."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def money(value: float, currency: str | None) -> str:
    return f"{amount(value)} {currency or ''}".strip()


def signed(change: float) -> str:
    return "+" * (change >= 0) + amount(change + 0.0)


def share(value: float | None) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(1000 * (1.0 if value is None else value) + 1e-3) / 10:g}%"


def at_most(fraction: float) -> str:
    """Rounded up, so that the claim stays true."""
    return f"{math.ceil(10_000 * fraction - 1e-9) / 100:.2f}%"


def few(names: Iterable[str], most: int = _NAMES_SHOWN) -> str:
    listed = list(names)
    return ", ".join(listed[:most]) + f" and {len(listed) - most:,} more" * (len(listed) > most)


def in_its_unit(objective: str, value: float, currency: str | None = None) -> str:
    """A value of an objective, or a bound on it."""
    if objective == "cost":
        return money(value, currency)
    if objective == "sites":
        return counted(math.ceil(value - 1e-6), "site")
    if objective == "coverage":
        return share(value)
    return f"{value:.4g} ms" if objective == "delay" else f"{value:,.6g}"


def odd_growth(growth: float) -> str | None:
    """For a factor that was probably meant as a share or a percentage."""
    if 0 < growth < 1:
        return f"{growth:g} shrinks demand. For {100 * growth:g}% more, give {1 + growth:g}."
    if growth >= _LIKELY_PERCENT:
        return (
            f"{growth:g} multiplies demand by {growth:g} each year. "
            f"For {growth:g}% more, give {1 + growth / 100:g}."
        )
    return None
