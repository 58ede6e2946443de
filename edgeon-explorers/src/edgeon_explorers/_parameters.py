"""The parameters that several explorers share."""

from typing import Any, ClassVar

import attrs
from attrs import validators


def positive(default: float, help_text: str) -> Any:
    checks: list[Any] = [validators.gt(0), validators.lt(1e9)]
    return attrs.field(default=default, validator=checks, metadata={"help": help_text})


def rate(default: float, help_text: str) -> Any:
    checks: list[Any] = [validators.ge(0), validators.le(1)]
    return attrs.field(default=default, validator=checks, metadata={"help": help_text})


def cooling_rate(default: float, help_text: str) -> Any:
    checks: list[Any] = [validators.gt(0), validators.lt(1)]
    return attrs.field(default=default, validator=checks, metadata={"help": help_text})


def effort() -> Any:
    return positive(1.0, "Multiplies the length of a search that has no time limit")


@attrs.frozen(kw_only=True)
class AnnealingParameters:
    """The paper's Tables 4 and 5."""

    can_resume: ClassVar = True

    max_temperature: float = positive(1.0, "Where each cooling starts")
    min_temperature: float = positive(0.0001, "Where it ends")
    iterations: int = positive(10, "Steps at each temperature, times a factor for the size")
    neighbours: int = positive(10, "Neighbours tried before a worse one may be taken")
    effort: float = effort()

    def __attrs_post_init__(self) -> None:
        if self.min_temperature >= self.max_temperature:
            raise ValueError("min_temperature must be below max_temperature")
