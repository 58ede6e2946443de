"""The errors that users meet, each with its exit code."""

import difflib
from collections.abc import Iterable


class EdgeonError(Exception):
    """An error whose message is written for the user."""

    exit_code = 1


class InputError(EdgeonError, ValueError):
    """A file, value or option is wrong."""

    exit_code = 2


class InputWarning(UserWarning):
    """The input was read, and may not say what was meant."""


class PluginError(EdgeonError):
    """A plugin failed to load, raised, or returned something unusable."""


class NoPlanError(EdgeonError):
    """No plan was found. `proven` says that none exists."""

    exit_code = 3

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven

    def __reduce__(self) -> tuple[type, tuple[str, bool]]:
        return type(self), (str(self), self.proven)


def unknown_name(what: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a name that is not one of `valid`, with the nearest of them."""
    names = sorted(valid)
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {what} {name!r}.{hint} Valid: {', '.join(names) or 'none'}.")
