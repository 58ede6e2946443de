"""The page's files, and a route for each thing that it asks."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from edgeon._model.atomic import staging_folder
from edgeon._model.errors import EdgeonError, unknown_name
from edgeon._output.maps.component import map_script, map_style
from edgeon._workbench.intake import check_name, within
from edgeon._workbench.jobs import keeping, probing, reading, saved
from edgeon._workbench.question import question_from
from edgeon._workbench.service import Service

_LARGEST_REQUEST = 1_000_000
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_KINDS = {"why": ("site", "demand", "link"), "failure": ("site", "link", "node")}


def page_routes() -> list[Route]:
    folder = Path(__file__).with_name("page")
    texts = {f.name: f.read_text("utf-8") for f in folder.iterdir() if f.suffix in _TYPES}
    texts |= {"map.js": map_script(), "map.css": map_style()}

    def file(request: Request) -> Response:
        if (name := request.path_params.get("name", "index.html")) not in texts:
            raise HTTPException(404)
        return Response(texts[name], media_type=_TYPES[Path(name).suffix])

    return [Route("/", file), Route("/{name}", file)]


def api_routes(service: Service, upload_limit: int) -> list[Route]:
    study, clerk, searches = service.study, service.clerk, service.searches
    folder = study.run_folder

    def changing(change: Callable[[dict[str, Any]], object]) -> Callable[[dict[str, Any]], Any]:
        return lambda given: {"run": change(given)} | service.state()

    def probe(given: dict[str, Any]) -> Any:
        what, kind, number = given["what"], given["kind"], given["run"]
        if kind not in _KINDS[what]:
            raise unknown_name("kind", str(kind), _KINDS[what])
        row = (
            service.order_of_run(number),
            folder(number),
            int(given["year"]),
            kind,
            str(given["id"]),
        )
        return (
            searches.ask(probing.why, *row) if what == "why" else clerk.call(probing.failure, *row)
        )

    def export(given: dict[str, Any]) -> Response:
        number, name, valid = given["run"], given["name"], keeping.names(service.forms["outputs"])
        if name not in valid:
            raise HTTPException(404, f"There is no output named {name!r}.")
        is_continued = study.run(number)[1]["earlier"] is not None
        order = service.order_of_run(number, needs_its_rules=name in keeping.REPEATING)
        own = order, folder(number), int(given.get("year", 0))
        return _download(*clerk.call(keeping.export, *own, name, is_continued))

    async def upload(request: Request) -> Response:
        check_name(name := request.query_params.get("name", ""), service.forms["extensions"])
        try:
            with staging_folder(study.folder) as staging:
                with (staging / "upload").open("wb") as file:
                    async for chunk in _body(request, upload_limit):
                        file.write(chunk)
                added = changing(lambda _: service.add_file(name, staging / "upload"))
                return await _answer(added, {})
        except OSError as error:
            raise HTTPException(507, f"Cannot keep {name}: {error.strerror}.") from None

    actions: dict[str, Callable[[dict[str, Any]], Any]] = {
        "GET forms": lambda _: service.forms | {"uploadLimit": upload_limit},
        "GET template": lambda _: _download(*clerk.call(keeping.template, study.folder)),
        "GET study": lambda _: service.state(),
        "GET live": lambda _: {"live": (live := searches.live) and dict(live)},
        "GET reading": lambda _: clerk.call(reading.interpretation, service.order(study.draft)),
        "POST question": changing(lambda given: service.ask(question_from(given))),
        "POST afresh": changing(lambda _: service.start_afresh()),
        "POST drop": changing(lambda given: service.drop_file(given["name"])),
        "POST demo": changing(lambda given: service.load_demo(given["name"])),
        "POST sizes": changing(lambda given: service.offer_sizes(given["sizes"])),
        "POST runs": changing(lambda _: service.plan()),
        "POST stop": changing(lambda _: searches.stop()),
        "POST runs/{run:int}/again": changing(
            lambda given: service.plan_again(given["run"], given["open"], given["close"])
        ),
        "GET runs/{run:int}/view": lambda given: service.view(given["run"]),
        "GET runs/{run:int}/network": lambda given: clerk.call(saved.network, folder(given["run"])),
        "POST runs/{run:int}/probe": probe,
        "GET runs/{run:int}/against/{before:int}": lambda given: clerk.call(
            probing.comparison, folder(given["before"]), folder(given["run"]), int(given["year"])
        ),
        "GET runs/{run:int}/files/{name}": export,
    }
    routes = [_route(key, action) for key, action in actions.items()]
    return [*routes, Route("/api/files", upload, methods=["PUT"])]


def _download(name: str, data: bytes, notes: list[str]) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    headers["X-Notes"] = json.dumps(notes[:5])
    return Response(data, headers=headers, media_type="application/octet-stream")


def _body(request: Request, limit: int) -> Any:
    return within(limit, request.headers.get("content-length", ""), request.stream())


def _route(key: str, action: Callable[[dict[str, Any]], Any]) -> Route:
    """The action gets the body's, the query's and the path's values in one dict."""
    method, path = key.split()

    async def endpoint(request: Request) -> Response:
        body = b"".join([chunk async for chunk in _body(request, _LARGEST_REQUEST)])
        try:
            given = {**json.loads(body or b"{}"), **request.query_params, **request.path_params}
        except (TypeError, ValueError, RecursionError):
            raise HTTPException(400, "The request is no JSON object.") from None
        return await _answer(action, given)

    return Route(f"/api/{path}", endpoint, methods=[method])


async def _answer(action: Callable[[dict[str, Any]], Any], given: dict[str, Any]) -> Response:
    """What EdgeON has to say against a well-formed request is an answer, and no failure."""
    try:
        found = await run_in_threadpool(action, given)
    except EdgeonError as error:
        found = {"error": str(error)}
    except OSError as error:
        found = {"error": f"Cannot use the study's folder: {error}."}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise HTTPException(400, f"The request is malformed: {error!r}.") from None
    if isinstance(found, Response):
        return found
    text = found if isinstance(found, bytes) else json.dumps(found)
    return Response(text, media_type="application/json")
