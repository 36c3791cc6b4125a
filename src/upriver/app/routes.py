"""The server's addresses. The work behind them is done by the session, in other threads."""

import json
import logging
from collections.abc import Awaitable, Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from upriver.app import studies, uploads
from upriver.app.problems import ConflictError, TooLargeError, message_of
from upriver.app.session import Session
from upriver.common.errors import UpriverError
from upriver.report.embedding import map_markup, map_script, map_style

_MOST_JSON_BYTES = 20_000_000
# Spelled out, since Windows takes them from a registry that other programs alter.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
_RESULT_TYPES = {".html": "text/html", ".pdf": "application/pdf"}
_SANDBOX = "sandbox allow-scripts allow-downloads allow-modals allow-popups allow-forms"
_KEPT = {"cache-control": "private, max-age=86400"}  # Each start has another token in the path.

_Handler = Callable[[Request], Awaitable[Response]]


def make_app(session: Session, token: str, stop: Callable[[], None]) -> Starlette:
    """It checks no token, and belongs behind a `Guard`."""

    async def index(request: Request) -> Response:
        return HTMLResponse(_static()["index.html"].replace("TOKEN", token))

    async def static(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in _static():
            return Response(status_code=404)
        return Response(_static()[name], media_type=_TYPES[Path(name).suffix], headers=_KEPT)

    async def result(request: Request) -> Response:
        path = session.result_file(request.path_params["name"])
        if path is None:
            return Response("The study's results hold no such file.", 404, media_type="text/plain")
        kind = _RESULT_TYPES.get(path.suffix, "application/octet-stream")
        policy = _SANDBOX if path.suffix == ".html" else "frame-ancestors 'none'"
        return FileResponse(path, media_type=kind, headers={"content-security-policy": policy})

    async def upload(request: Request) -> Response:
        batch, name = (request.query_params.get(key, "") for key in ("batch", "name"))
        size = int(request.headers.get("content-length", 0))
        await uploads.receive(session.arrivals, batch, name, size, request.stream())
        return JSONResponse({})

    reads: dict[str, Callable[..., Any]] = {
        "status": session.status,
        "state": session.state,
        "layers": session.layers,
        "map": session.map_json,
        "alternatives": session.alternatives,
        "studies": studies.listing,
    }
    orders: dict[str, Callable[..., Any]] = {
        "new": lambda title: session.open(studies.new_study(title)),
        "demo": lambda: session.open(studies.demo_study()),
        "open": lambda path: session.open(Path(path)),
        "close": session.close_study,
        "edit": session.edit,
        "undo": session.undo,
        "redo": session.redo,
        "analyse": session.analyse,
        "save": session.save,
        "cancel": session.cancel,
        "reveal": session.reveal,
        "quit": stop,
    }
    inside = [
        Route("/static/{name:path}", static),
        Route("/results/{name:path}", result),
        Route("/api/upload", _with_plain_errors(upload), methods=["PUT"]),
        *(Route(f"/api/{name}", _calling(read)) for name, read in reads.items()),
        *(Route(f"/api/{name}", _calling(do), methods=["POST"]) for name, do in orders.items()),
    ]
    return Starlette(routes=[Route("/", index), Mount(f"/{token}", routes=inside)])


def _calling(function: Callable[..., Any]) -> _Handler:
    """Its arguments are the query or a JSON object. It returns plain values, or JSON as bytes."""

    async def handle(request: Request) -> Response:
        is_order = request.method == "POST"
        arguments = await _json_of(request) if is_order else dict(request.query_params)
        answer = await run_in_threadpool(lambda: function(**arguments))
        if isinstance(answer, bytes):
            return Response(answer, media_type="application/json")
        return JSONResponse(answer)

    return _with_plain_errors(handle)


def _with_plain_errors(handler: _Handler) -> _Handler:
    async def handle(request: Request) -> Response:
        try:
            return await handler(request)
        except UpriverError as error:
            status = {ConflictError: 409, TooLargeError: 413}.get(type(error), 400)
            return JSONResponse({"error": message_of(error)}, status)
        except Exception as error:
            logging.getLogger("upriver").exception("The app failed to answer a request.")
            return JSONResponse({"error": message_of(error)}, 500)

    return handle


async def _json_of(request: Request) -> Any:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_JSON_BYTES:
            raise TooLargeError("That is too much for one edit. Paste fewer rows at a time.")
    return json.loads(body or "{}")


@cache
def _static() -> dict[str, str]:
    """Every file of the page, by name. No name from a request ever reaches the disk."""
    folder = Path(str(files("upriver.app") / "static"))
    texts = {
        path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8")
        for path in folder.rglob("*")
        if path.suffix in _TYPES
    }
    texts["map.html"] = texts["map.html"].replace("VIEWER", map_markup())
    return texts | {"report.js": map_script(), "report.css": map_style()}
