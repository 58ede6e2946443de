"""The decorators that declare and implement hooks."""

import pluggy

PROJECT = "edgeon"

# Raised when hooks are added, so that a plugin can say that it needs them.
API_VERSION = 1

hookimpl = pluggy.HookimplMarker(PROJECT)
hookspec = pluggy.HookspecMarker(PROJECT)
