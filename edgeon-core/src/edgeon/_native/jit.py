"""Compile functions with numba, and cache them where that is safe."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SHARED_FOLDERS = Path(__file__).parent, Path(__file__).parents[1] / "_placement" / "kernels"


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It can be called from Python and from other kernels."""
    return _compile(function)


def inner_kernel(function: _Function) -> _Function:
    """Like `kernel` and quicker to compile, for a function that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def c_function(function: Callable[..., None], *argument_types: Any) -> Any:
    """Compile `function` now, to be called through its `address`."""
    with _cache_for(function) as cached:
        signature = numba.types.void(*argument_types)
        return cast(Any, numba).cfunc(signature, cache=cached, error_model="numpy")(function)


def _compile(function: _Function, **options: Any) -> _Function:
    with _cache_for(function) as cached:
        jit = cast(Any, numba).njit(
            cache=cached, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        dispatcher: Any = jit(function)
    if resolve := getattr(dispatcher, "get_call_template", None):
        # numba would compile a callee again for each literal and each width of integer.
        dispatcher.get_call_template = lambda args, kwargs: resolve(
            tuple(map(_widen, args)), kwargs
        )
    return cast(_Function, dispatcher)


def _widen(argument: Any) -> Any:
    if isinstance(argument, numba.types.Integer) and cast(Any, argument).signed:
        return numba.types.int64
    return numba.types.boolean if isinstance(argument, numba.types.Boolean) else argument


@contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    config: Any = numba.config
    source = Path(inspect.getfile(function))
    folder = _cache_folder(source.parent) if source.is_file() else None
    before = config.CACHE_DIR
    config.CACHE_DIR = str(folder or before)
    try:
        yield folder is not None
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
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
