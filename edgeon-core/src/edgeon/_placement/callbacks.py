"""How compiled explorers reach strategies and black-box rules, compiled or not."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, cast

from edgeon._native.bundle import Bundle
from edgeon._native.jit import c_function
from edgeon._placement.kernels.state import State

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64)


class PythonCallback:
    """A Python function at a C address. Exceptions cannot cross it, so they wait in `error`."""

    def __init__(self, state: State, function: Callable[[], None]) -> None:
        self.error: BaseException | None = None
        self._state, self._function = state, function
        self._pointer = _SIGNATURE(self._guarded)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0

    def _guarded(self, _state: int, _word: int) -> None:
        try:
            if not self._state.halted:
                self._function()
        except BaseException as error:
            self.error, self._state.halted = error, True

    def close(self) -> None:
        """The pointer refers to itself, and would keep the state until the next collection."""
        del self._state, self._function


class CompiledCall:
    """A compiled `function(state, workspace)` together with its workspace."""

    def __init__(self, function: Callable[[State, Any], None], workspace: Bundle) -> None:
        self._workspace = workspace
        self.address: int = _compiled(function, cast(Any, type(workspace))).address
        self.workspace_address: int = workspace._address

    def __call__(self, state: State) -> None:
        _SIGNATURE(self.address)(state._address, self.workspace_address)


@cache
def _compiled(function: Callable[[State, Any], None], workspace: Any) -> Any:
    return c_function(function, State._numba_type_, workspace._numba_type_)
