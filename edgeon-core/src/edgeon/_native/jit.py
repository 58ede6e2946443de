"""Compile functions with numba, and cache them where that is safe."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.ccallback import CFunc

from edgeon._model.atomic import staging_folder
from edgeon._native.cache import SelfMendingCache
from edgeon._native.linking import LinkOnlyCompiler

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SHARED_FOLDERS = Path(__file__).parent, Path(__file__).parents[1] / "_placement" / "kernels"


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It can be called from Python and from other kernels."""
    return _compile(function)


def inner_kernel(function: _Function) -> _Function:
    """Like `kernel` and quicker to compile, for a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=LinkOnlyCompiler)


def c_function(function: Callable[..., None], *argument_types: Any) -> Any:
    """Compile `function` now, to be called through its `address`."""
    signature = argument_types, numba.types.void
    compiled = cast(Any, CFunc)(function, signature, locals={}, options={"error_model": "numpy"})
    _give_cache(compiled, function)
    compiled.compile()
    return compiled


def _compile(function: _Function, **options: Any) -> _Function:
    jit = cast(Any, numba).njit(error_model="numpy", no_cfunc_wrapper=True, **options)
    dispatcher: Any = jit(function)
    if resolve := getattr(dispatcher, "get_call_template", None):
        _give_cache(dispatcher, function)
        # numba would compile a callee again for each literal and each width of integer.
        dispatcher.get_call_template = lambda args, kwargs: resolve(
            tuple(map(_widen, args)), kwargs
        )
    return cast(_Function, dispatcher)


def _widen(argument: Any) -> Any:
    if isinstance(argument, numba.types.Integer) and cast(Any, argument).signed:
        return numba.types.int64
    return numba.types.boolean if isinstance(argument, numba.types.Boolean) else argument


def _give_cache(compiled: Any, function: Callable[..., Any]) -> None:
    config: Any = numba.config
    source = Path(inspect.getfile(function))
    if not source.is_file() or (folder := _cache_folder(source.parent)) is None:
        return
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compiled._cache = SelfMendingCache(function)
    finally:
        config.CACHE_DIR = before


@cache
def _cache_folder(source_folder: Path) -> Path | None:
    """A folder named after every source that a kernel may have inlined, or None if unwritable.

    numba itself notices changes to a kernel's own file only, and ignores the bounds-check flag.
    """
    digest = hashlib.sha256(f"{numba.__version__} {os.getenv('NUMBA_BOUNDSCHECK')}".encode())
    for folder in (*_SHARED_FOLDERS, source_folder):
        for path in sorted(folder.glob("*.py")):
            if os.access(path, os.R_OK):
                digest.update(path.read_bytes())
    root = os.getenv("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("edgeon")
    folder = Path(root, digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with staging_folder(folder):
            pass
    except OSError:
        return None
    return folder
