"""`edgeon serve`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from edgeon._cli import options
from edgeon._cli.study import Study

_Folder = Annotated[
    Path, Option("--study", metavar="FOLDER", help="Where the files, questions and plans are kept.")
]
_Port = Annotated[int, Option("--port", metavar="N", min=0, max=65535, help="0 picks a free one.")]
_Browser = Annotated[bool, Option("--browser/--no-browser", help="Open the page in a browser.")]
_Proxy = Annotated[
    str | None, Option(metavar="ADDRESS", help="Where a proxy offers the page; {port} is the port.")
]
_UploadLimit = Annotated[
    int, Option(metavar="MB", min=1, max=1000, help="The largest file that the page may send.")
]
# Keys of a config file that fill in the form, and those that the workbench has no field for.
_TAKEN = (
    "objective time-limit gap seed years start growth discount upgrade-cost budget max-new-sites "
    "lead-time snap year"
)
_NOT_TAKEN = "explorer strategy scheduler workers keep grow strict bound headroom output"


def serve(
    context: typer.Context,
    inputs: options.Inputs = None,
    folder: _Folder = Path("edgeon-study"),
    port: _Port = 0,
    browser: _Browser = True,
    proxy: _Proxy = None,
    plugins: options.Plugins = None,
    params: options.Params = None,
    sets: options.Sets = None,
    columns: options.Columns = None,
    upload_limit: _UploadLimit = 1000,
    config: options.Config = None,
) -> None:
    """Open the workbench: load, ask, watch, probe and keep, in a browser."""
    from edgeon._output.terminal import note, safe, warn
    from edgeon._workbench import server
    from edgeon._workbench.question import question_from

    study, configured = Study.of(context), context.meta.get("config", {})
    if ignored := [key for key in _NOT_TAKEN.split() if key in configured]:
        warn(f"The workbench does not use {', '.join(ignored)} of {safe(config)}.")
    asked = {key.replace("-", "_"): configured[key] for key in _TAKEN.split() if key in configured}
    renamed = {"roles": "role", "units": "unit", "snap_km": "snap"}
    given = {k: v for k, v in study.overrides.items() if v is not None and v is not False}
    asked |= {renamed.get(key, key): value for key, value in given.items()}
    asked |= {
        "set": study.sets,
        "column": study.columns,
        "open": study.opened,
        "close": study.closed,
    }

    def announce(address: str) -> None:
        typer.echo(address)
        note(f"The study is kept in {safe(folder)}. Ctrl-C ends the server.")

    server.serve(
        folder,
        study.inputs,
        question_from(asked, param=study.params),
        study.plugins,
        port=port,
        upload_limit=upload_limit * 1_000_000,
        on_ready=announce,
        browser=browser and proxy is None,
        proxy_address=proxy,
    )
