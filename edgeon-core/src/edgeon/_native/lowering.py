"""Teach numba to read a Bundle's table and to call a function by its address."""

# numba's extension API has no annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators, disable-error-code="attr-defined"

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numba
from llvmlite import ir
from numba import extending, types
from numba.core.typing import templates
from numba.np.arrayobj import populate_array

_WORD = ir.IntType(64)


class Slot(NamedTuple):
    """Where a field stands in the table. `of` is a dtype, or a BundleType."""

    offset: int
    kind: Literal["number", "array", "bundle"]
    of: Any

    def numba_type(self) -> Any:
        if self.kind == "bundle":
            return self.of
        scalar = numba.from_dtype(self.of)
        return scalar if self.kind == "number" else types.Array(scalar, 1, "C")


class BundleType(types.Type):
    def __init__(self, name: str, slots: dict[str, Slot]) -> None:
        self.slots = slots
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.slots.items())


@extending.register_model(BundleType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: BundleType) -> None:
        super().__init__(manager, bundle, _WORD)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:  # type: ignore[override]
        return bundle.slots[name].numba_type() if name in bundle.slots else None


@extending.unbox(BundleType)
def _unbox(bundle: BundleType, instance: Any, unboxer: Any) -> Any:
    boxed = unboxer.pyapi.object_getattr_string(instance, "_address")
    address = unboxer.pyapi.long_as_longlong(boxed)
    unboxer.pyapi.decref(boxed)
    return extending.NativeValue(address)


def _cell(builder: Any, table: Any, offset: int, holding: Any) -> Any:
    word = builder.gep(builder.inttoptr(table, _WORD.as_pointer()), [_WORD(offset)])
    return builder.bitcast(word, holding.as_pointer())


@extending.lower_getattr_generic(BundleType)
def _read(context: Any, builder: Any, bundle: BundleType, table: Any, name: str) -> Any:
    slot = bundle.slots[name]
    field = slot.numba_type()
    if slot.kind != "array":
        return builder.load(_cell(builder, table, slot.offset, context.get_value_type(field)))
    array = context.make_array(field)(context, builder)
    populate_array(
        array,
        data=builder.load(_cell(builder, table, slot.offset, array.data.type)),
        shape=[builder.load(_cell(builder, table, slot.offset + 1, _WORD))],
        strides=[_WORD(slot.of.itemsize)],
        itemsize=_WORD(slot.of.itemsize),
        meminfo=None,
    )
    return array._getvalue()


@extending.lower_setattr_generic(BundleType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (bundle, given), (table, value) = signature.args, arguments
    slot = bundle.slots[name]
    if slot.kind != "number":
        raise TypeError(f"Compiled code may set only numbers, and {name} is not one.")
    value = context.cast(builder, value, given, slot.numba_type())
    builder.store(value, _cell(builder, table, slot.offset, value.type))


_intrinsic: Callable[[Any], Callable[..., None]] = extending.intrinsic


@_intrinsic
def call_address(_: Any, address: Any, bundle: Any, word: Any) -> Any:
    """Call the C function `void(bundle, word)` at `address`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = ir.FunctionType(ir.VoidType(), [_WORD, _WORD])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), arguments[1:])
        return context.get_dummy_value()

    return types.void(types.int64, bundle, types.int64), emit
