"""The `edgeon` command. Command files import heavy modules only inside their functions."""

import contextlib
import errno
import gc
import io
import os
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

from edgeon._cli.commands.check import check
from edgeon._cli.commands.compare import compare
from edgeon._cli.commands.convert import convert, generate
from edgeon._cli.commands.diff import diff
from edgeon._cli.commands.inspect import explain, failures, report
from edgeon._cli.commands.pareto import pareto
from edgeon._cli.commands.plugins import plugins_app
from edgeon._cli.commands.rollout import headroom, rollout
from edgeon._cli.commands.run import run
from edgeon._cli.commands.serve import serve
from edgeon._cli.commands.template import template
from edgeon._cli.invocation import INTERRUPTED, Invocation
from edgeon._cli.overrides import with_overrides
from edgeon._model.errors import EdgeonError, InputError, InputWarning

# In the order of `edgeon --help`.
COMMANDS: list[Callable[..., None]] = [
    serve,
    run,
    generate,
    template,
    convert,
    check,
    report,
    explain,
    failures,
    headroom,
    rollout,
    diff,
    pareto,
    compare,
]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"edgeon {version('edgeon-core')}")
        raise typer.Exit


def _root(
    debug: Annotated[
        bool, typer.Option("--debug", help="Show the traceback of an error. Any command takes it.")
    ] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan where to put edge-computing sites on a backhaul network."""


def application() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for command in COMMANDS:
        app.command()(with_overrides(command))
    app.add_typer(plugins_app, name="plugins")
    return app


def invoke(arguments: Sequence[str], *, started: float | None = None) -> int:
    """Run one command in this process, and give its exit code."""
    invocation = Invocation(("edgeon", *arguments), started or time.monotonic())
    plain = [argument for argument in arguments if argument != "--debug"]
    try:
        with _warnings_shown():
            application()(plain, prog_name="edgeon", obj=invocation)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        return _report(error, debug="--debug" in arguments)
    return 0


@contextlib.contextmanager
def _warnings_shown() -> Iterator[None]:
    """Doubts about the input as plain lines; other warnings as Python shows them."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            from edgeon._output.terminal import safe, warn

            if issubclass(category, InputWarning):
                warn(safe(message))
            else:
                usual(message, category, *where, **more)

        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = show
        yield


def _report(error: Exception, *, debug: bool) -> int:
    from edgeon._output.terminal import note, say

    if debug:
        note("".join(traceback.format_exception(error)))
    if isinstance(error, EdgeonError):
        more = error.exit_code == 1 and error.__cause__ and not debug
        say(
            f"Error: {error}" + (" --debug shows the traceback." if more else ""),
            "red",
            stderr=True,
        )
        return error.exit_code
    if isinstance(error, MemoryError):
        say("Error: out of memory.", "red", stderr=True)
    elif isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        where = error.filename or "the output"
        say(f"Error: Cannot write {where}: {error.strerror}.", "red", stderr=True)
        return InputError.exit_code
    else:
        message = f"Internal error: {type(error).__name__}: {error}"
        say(message + ("" if debug else " (--debug shows the traceback)"), "red", stderr=True)
    return 1


def main() -> None:
    # The processor time so far is the interpreter's start and the imports above.
    started = time.monotonic() - time.process_time()
    # Idle BLAS threads spin, and take the core that a worker or the solver needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With the usual threshold, the collector walks a national network's rows again and again.
    gc.set_threshold(200_000)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    code = invoke(sys.argv[1:], started=started)
    try:
        sys.stdout.flush()
    except OSError as error:
        if not code and not isinstance(error, BrokenPipeError):
            code = _report(error, debug=False)
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if "--json" in sys.argv:
        os.dup2(2, 1)  # For what a plugin prints as Python exits.
    gc.freeze()
    sys.exit(code)
