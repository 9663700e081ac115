"""The page's server. It listens on loopback, and answers only under the random token in its address."""

import asyncio
import json
import os
import secrets
import socket
import webbrowser
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from hybridsize.errors import InputError
from hybridsize.live import panels
from hybridsize.live.draft import MOST_UPLOAD_MB, ChangedOnDisk
from hybridsize.live.session import ACTIONS, SAMPLES, Session
from hybridsize.report import page
from hybridsize.report.blocks import ASSETS, render
from hybridsize.report.charts import style
from hybridsize.study import document
from hybridsize.workflow.console import explained, say

_SCRIPTS = [
    *(ASSETS / name for name in page.VIEW_SCRIPTS),
    *sorted(Path(__file__).parent.glob("assets/*.js")),
]
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'"
)
_WAIT_S, _PAUSE_S = 2, 0.01  # for news, before the page is told that there is none


def serve(study: Path, port: int, opens_browser: bool) -> None:
    path = study.resolve()
    path = path / "study.yaml" if path.is_dir() else path
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}. Make it, or check the study's path.")
    os.chdir(path.parent)  # downloads and results then stay beside the study
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError):
        raise InputError(f"port {port} cannot be used. Choose another, or leave out --port.") from None
    session, token, port = Session(path), secrets.token_urlsafe(24), listener.getsockname()[1]
    address = f"http://127.0.0.1:{port}/{token}/"
    say(f"The page is at {address}\nIt works on {path}. Press Ctrl+C to stop.")
    if opens_browser:
        webbrowser.open(address)
    app = _guarded(_application(session, token), port, token)
    try:
        uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="off", ws="none")).run([listener])
    finally:
        session.close()


def _guarded(app: ASGIApp, port: int, token: str) -> ASGIApp:
    """Another page in the same browser can send requests here, even under a name of its own."""
    hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host, given = headers.get("host"), scope["path"].removeprefix("/").partition("/")[0]
        is_own = host in hosts and headers.get("origin") in (None, f"http://{host}")
        if is_own and secrets.compare_digest(given.encode(errors="replace"), token.encode()):
            await app(scope, receive, send)
        else:
            await PlainTextResponse("Open the address that `hybridsize serve` printed.", 403)(
                scope, receive, send
            )

    return guard


def _application(session: Session, token: str) -> Starlette:
    def front(request: Request) -> Response:
        html = render("live.html", style=style, samples=SAMPLES, most_mb=MOST_UPLOAD_MB)
        return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": _POLICY})

    def script(request: Request) -> Response:
        text = "\n".join(path.read_text("utf-8") for path in _SCRIPTS)
        return Response(text, headers=_HEADERS, media_type="text/javascript")

    def vega(request: Request) -> Response:
        return Response(page.vega(), headers=_HEADERS, media_type="text/javascript")

    def world(request: Request) -> Response:
        return JSONResponse(panels.world(), headers=_HEADERS)

    def report(request: Request) -> Response:
        if not session.report or not session.report.is_file():
            return PlainTextResponse("There is no report yet. Select Report on the page.", 404)
        return FileResponse(session.report, headers=_HEADERS)

    async def state(request: Request) -> Response:
        seen = request.path_params["revision"]
        for _ in range(round(_WAIT_S / _PAUSE_S)):
            if session.revision > seen:
                break
            await asyncio.sleep(_PAUSE_S)
        return JSONResponse(await run_in_threadpool(session.since, seen), headers=_HEADERS)

    async def act(request: Request) -> None:
        action, content = request.path_params["action"], await _body(request, document.MAX_BYTES)
        if action not in ACTIONS:
            raise InputError(f"there is no action '{action}'.")
        await run_in_threadpool(session.ask, action, **json.loads(content))

    async def upload(request: Request) -> None:
        given = {"kind": request.path_params["kind"], "name": request.query_params.get("name", "")}
        content = await _body(request, MOST_UPLOAD_MB * 1_000_000)
        await run_in_threadpool(session.ask, "use_file", content=content, **given)

    def answered(do: Callable[[Request], Awaitable[None]]) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            try:
                await do(request)
                outcome: dict[str, Any] = {}
            except (InputError, OSError) as error:
                outcome = {"refusal": explained(error), "is_conflict": isinstance(error, ChangedOnDisk)}
            return JSONResponse(outcome | {"revision": session.revision}, headers=_HEADERS)

        return endpoint

    routes = [
        Route("/", front),
        Route("/live.js", script),
        Route("/vega.js", vega),
        Route("/world", world),
        Route("/report", report),
        Route("/state/{revision:int}", state),
        Route("/do/{action}", answered(act), methods=["POST"]),
        Route("/upload/{kind}", answered(upload), methods=["POST"]),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


async def _body(request: Request, most_bytes: int) -> bytes:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > most_bytes:
            raise InputError(
                f"the page takes {most_bytes / 1e6:g} MB at most. Copy a larger file into the "
                "study's folder, and type its name."
            )
    return bytes(content)
