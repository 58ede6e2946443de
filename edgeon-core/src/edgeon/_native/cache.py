"""numba's cache, made to survive damage: what cannot be trusted is compiled again."""

# numba's cache has no annotations.
# mypy: allow-untyped-calls, disable-error-code="attr-defined"

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import caching, serialize


class SelfMendingCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk costs the next run its compilation, and this run nothing.
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles(caching.IndexDataCacheFile):
    """Damaged machine code would unpickle, and then crash the process. So it has a checksum."""

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        # Unpickling damaged bytes can raise anything.
        with contextlib.suppress(Exception):
            digest, content = super().load(key)
            if digest == hashlib.sha256(content).digest():
                saved_under, data = pickle.loads(content)
                # Two processes that compile at once may give one file to two signatures.
                return data if saved_under == key else None
        return None

    def _load_index(self) -> Any:
        with contextlib.suppress(Exception):
            return dict(super()._load_index())
        return {}
