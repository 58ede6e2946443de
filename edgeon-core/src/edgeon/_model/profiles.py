"""How each demand's load varies over a scenario's hours."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from edgeon._model.errors import InputError
from edgeon._model.fields import LARGEST_NUMBER

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Factors: TypeAlias = "NDArray[np.float64]"


class Profiles(Mapping[str, Factors]):
    """For each name, a read-only array with a factor for each hour.

    A year for every mast is millions of factors, so all of them are rows of one array.
    """

    def __init__(self, names: Sequence[str] = (), factors: "Factors | None" = None) -> None:
        self.row = {name: row for row, name in enumerate(names)}
        self._factors = factors
        if factors is not None:
            factors.flags.writeable = False
            _refuse_bad_factors(names, factors)

    @classmethod
    def of(cls, given: Mapping[str, Any] | None) -> "Profiles":
        if isinstance(given, Profiles):
            return given
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"profiles must be an object of names and factors, not {given!r:.40}.")
        if not given:
            return cls()
        import numpy as np

        factors = None
        for row, (name, values) in enumerate(given.items()):
            own = _as_factors(name, values)
            factors = np.empty((len(given), len(own))) if factors is None else factors
            if len(own) != factors.shape[1]:
                raise InputError(
                    f"profiles {name!r} has {len(own)} factors, "
                    f"and {next(iter(given))!r} has {factors.shape[1]}."
                )
            factors[row] = own
        return cls(list(given), factors)

    @property
    def factors(self) -> Factors:
        """By profile, and then hour."""
        import numpy as np

        return np.zeros((0, 1)) if self._factors is None else self._factors

    def __getitem__(self, name: str) -> Factors:
        factors: Factors = self.factors[self.row[name]]
        return factors

    def __contains__(self, name: object) -> bool:
        return name in self.row

    def __iter__(self) -> Iterator[str]:
        return iter(self.row)

    def __len__(self) -> int:
        return len(self.row)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping) or self.row.keys() != other.keys():
            return False
        import numpy as np

        return all(np.array_equal(self[name], other[name]) for name in self)

    def __hash__(self) -> int:
        return hash(frozenset(self.row))

    def __repr__(self) -> str:
        return f"<Profiles: {len(self)}>"


def _as_factors(name: object, values: Any) -> Factors:
    import numpy as np

    if not isinstance(name, str) or not name:
        raise InputError(f"profiles: a name must be text, not {name!r}.")
    try:
        factors = np.asarray(values)
    except ValueError:
        factors = np.asarray(None)
    if factors.ndim != 1 or (len(factors) and factors.dtype.kind not in "fiu"):
        raise InputError(f"profiles {name!r} must be a list of numbers, not {values!r:.40}.")
    return factors


def _refuse_bad_factors(names: Sequence[str], factors: Factors) -> None:
    for name, own in zip(names, factors, strict=True):
        if len(bad := own[~((own >= 0) & (own <= LARGEST_NUMBER))]):
            raise InputError(
                f"profiles {name!r}: a factor must be a finite number of at least 0, not {bad[0]}."
            )
