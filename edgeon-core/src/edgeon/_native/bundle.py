"""Named arrays and numbers that reach compiled code as a single pointer.

numba's own tuples and structrefs copy or count a reference to every array at every call, which
costs more than a small move does. Here Python owns the arrays, and kernels see a table of their
addresses and lengths, so that indexing can still be bounds-checked.
"""

from typing import Any, ClassVar, get_args, get_type_hints

import numpy as np

from edgeon._native.lowering import BundleType, Slot


class Bundle:
    """Annotate fields as `int`, `float`, a flat `NDArray` or another Bundle, as in a dataclass.

    Numbers start at 0 unless given. Python and kernels see each other's writes.
    """

    _numba_type_: ClassVar[BundleType]

    def __init_subclass__(cls) -> None:
        hints = {name: hint for name, hint in get_type_hints(cls).items() if name[0] != "_"}
        slots = {name: _slot(2 * i, hint) for i, (name, hint) in enumerate(hints.items())}
        cls._numba_type_ = BundleType(f"{cls.__module__}.{cls.__qualname__}", slots)
        for name, slot in slots.items():
            setattr(cls, name, _accessor(name, slot))

    def __init__(self, **fields: Any) -> None:
        slots = self._numba_type_.slots
        references = {name for name, slot in slots.items() if slot.kind != "number"}
        if wrong := (references - fields.keys()) | (fields.keys() - slots.keys()):
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(wrong)}")
        self._table = np.zeros(2 * len(slots), np.int64)
        self._address = self._table.ctypes.data
        self._owned: dict[str, Any] = {}
        for name, value in fields.items():
            setattr(self, name, value)

    def __reduce__(self) -> Any:
        raise TypeError("A Bundle holds addresses, so it cannot be copied or pickled.")


def _slot(offset: int, hint: Any) -> Slot:
    if hint in (int, float):
        return Slot(offset, "number", np.dtype(np.int64 if hint is int else np.float64))
    if hasattr(hint, "_numba_type_"):
        return Slot(offset, "bundle", hint._numba_type_)
    scalar = get_args(hint)[-1]  # ndarray[shape, dtype[scalar]], or NDArray[scalar] unexpanded
    return Slot(offset, "array", np.dtype(next(iter(get_args(scalar)), scalar)))


def _accessor(name: str, slot: Slot) -> property:
    def read(self: Bundle) -> Any:
        if slot.kind == "number":
            return self._table.view(slot.of).item(slot.offset)
        return self._owned[name]

    def write(self: Bundle, value: Any) -> None:
        if slot.kind == "number":
            self._table.view(slot.of)[slot.offset] = value
        elif slot.kind == "bundle":
            self._owned[name] = value
            self._table[slot.offset] = value._address
        else:
            self._owned[name] = array = np.ascontiguousarray(value, slot.of)
            self._table[slot.offset : slot.offset + 2] = array.ctypes.data, array.size

    return property(read, write)
