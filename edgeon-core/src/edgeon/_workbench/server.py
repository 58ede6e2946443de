"""Opening a study, and serving it on loopback until Ctrl-C."""

import secrets
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import attrs
import uvicorn
from filelock import FileLock, Timeout
from starlette.applications import Starlette
from starlette.routing import Mount

from edgeon._model.errors import InputError
from edgeon._plugins.parameters import full_name
from edgeon._workbench.forms import forms, plugins_by_name
from edgeon._workbench.guard import Guard
from edgeon._workbench.intake import take_over
from edgeon._workbench.launch import opened_in_browser
from edgeon._workbench.proxy import Proxy
from edgeon._workbench.question import Question
from edgeon._workbench.routes import api_routes, page_routes
from edgeon._workbench.service import Service
from edgeon._workbench.study import Study

_LOOPBACK, _LOCK = "127.0.0.1", ".lock"


def serve(
    folder: Path,
    inputs: Sequence[Path],
    question: Question,
    plugins: Sequence[str],
    *,
    port: int,
    upload_limit: int,
    on_ready: Callable[[str], None],
    browser: bool = False,
    proxy_address: str | None = None,
) -> None:
    """`on_ready` gets the address. Requests to it wait until they can be answered."""
    named = plugins_by_name(plugins)
    question = attrs.evolve(question, param=_in_full(question.param, named))
    with _listener(port) as listener, ExitStack() as stack:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        proxy = None if proxy_address is None else Proxy.at(proxy_address, port)
        study = stack.enter_context(_opened(folder))
        take_over(study, inputs, question)
        service = stack.enter_context(closing(Service(study, named, question.param)))
        stack.enter_context(suppress(KeyboardInterrupt))
        routes = [*api_routes(service, upload_limit), *page_routes()]
        config = uvicorn.Config(
            Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token, port, proxy),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        root = proxy.origin + proxy.path if proxy else f"http://{_LOOPBACK}:{port}"
        on_ready(address := f"{root}/{token}/")
        if browser:
            stack.enter_context(opened_in_browser(address, study.folder))
        uvicorn.Server(config).run([listener])


def _in_full(params: dict[str, str], plugins: dict[str, str]) -> dict[str, str]:
    """By OWNER.NAME, and with whole paths."""
    fields = {f["key"]: f for plugin in forms(plugins)["plugins"] for f in plugin["fields"]}
    found = {}
    for key, value in params.items():
        name, home = full_name(key, list(fields)), getattr(value, "folder", Path())
        path = (home / Path(value).expanduser()).resolve() if fields[name]["isPath"] else None
        found[name] = str(path or value)
    return found


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise InputError(f"Cannot listen on port {port}: {reason}. --port 0 picks one.") from None


@contextmanager
def _opened(folder: Path) -> Iterator[Study]:
    """The system lifts the lock when its server dies."""
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        others = [path for path in folder.iterdir() if not path.name.startswith(".")]
        if others and not (folder / "study.json").exists():
            raise InputError(f"{folder} holds other files and no study. Name another with --study.")
        lock.acquire()
    except Timeout:
        raise InputError(
            f"The study {folder} is open in another `edgeon serve`. Name another with --study."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot keep a study in {folder}: {error.strerror}.") from None
    try:
        yield Study(folder.resolve())
    finally:
        lock.release()
