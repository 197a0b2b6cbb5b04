"""The preview's web server. It answers only this computer, and has no route to any file."""

import asyncio
import contextlib
import gc
import secrets
import socket
from collections.abc import AsyncIterator
from dataclasses import asdict

import uvicorn
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from workings.document.editions import EDITIONS
from workings.errors import WorkingsError
from workings.preview.session import Session, View
from workings.preview.watch import saves
from workings.rendering.templating import fill_template

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8765
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer"}
_POLICY = (
    "default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_LONGEST_WAIT = 25  # seconds, before a viewer that is waiting for a save must ask again
_PAUSE = 0.2  # seconds


def listen(port: int | None) -> socket.socket:
    """A socket on this port; or, with none given, on the usual one if it is free and otherwise on any."""
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        cause = str(error.strerror).partition(" (")[0].lower()
        raise WorkingsError(f"cannot serve on port {port} ({cause}); choose another with --port") from None


class Preview(uvicorn.Server):
    def __init__(self, session: Session, edition: str) -> None:
        self._session, self._edition = session, edition
        self._news, self._stop = asyncio.Event(), asyncio.Event()
        self._views_asked, self._has_frozen = 0, False
        app = Starlette(
            routes=[Route("/", self._page), Route("/view", self._update), Route("/saves", self._wait)],
            # A page elsewhere can point its own name at this address, but cannot hide that name.
            middleware=[Middleware(TrustedHostMiddleware, allowed_hosts=[LOOPBACK, "localhost"], www_redirect=False)],
        )
        super().__init__(uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", proxy_headers=False))

    async def main_loop(self) -> None:
        watcher = asyncio.create_task(self._count(saves(self._session.path, self._session.templates, self._stop)))
        watcher.add_done_callback(lambda _: setattr(self, "should_exit", True))
        await super().main_loop()
        self._stop.set()
        self._news.set()
        await watcher

    async def _count(self, events: AsyncIterator[None]) -> None:
        async for _ in events:
            self._session.saves += 1
            self._news.set()
            self._news = asyncio.Event()

    def _view(self, request: Request) -> tuple[str, int, View]:
        self._views_asked += 1
        query, count = request.query_params, self._session.saves
        edition = query["edition"] if query.get("edition") in EDITIONS else self._edition
        values = {key.removeprefix("set."): value for key, value in query.items() if key.startswith("set.")}
        return edition, count, self._session.view(edition, values)

    def _page(self, request: Request) -> Response:
        if _is_foreign(request) and request.headers.get("sec-fetch-dest") != "document":
            return _refusal()
        edition, count, view = self._view(request)
        nonce = secrets.token_urlsafe()
        html = fill_template(
            "preview.html",
            None,
            file=self._session.path.name,
            view=view,
            state=asdict(view) | {"head": "", "body": "", "saves": count},
            editions=EDITIONS,
            edition=edition,
            nonce=nonce,
        )
        return HTMLResponse(
            html,
            headers=_HEADERS | {"Content-Security-Policy": _POLICY.format(nonce)},
            background=BackgroundTask(self._tidy),
        )

    def _update(self, request: Request) -> Response:
        if _is_foreign(request):
            return _refusal()
        return JSONResponse(asdict(self._view(request)[2]), headers=_HEADERS, background=BackgroundTask(self._tidy))

    async def _tidy(self) -> None:
        """Frees earlier builds in the pause after a view, since the command seldom collects garbage by itself."""
        asked = self._views_asked
        await asyncio.sleep(_PAUSE)
        if asked != self._views_asked:
            return  # a slider is being dragged
        gc.collect()
        if not self._has_frozen:
            gc.freeze()  # or each collection would walk the libraries' own objects
            self._has_frozen = True

    async def _wait(self, request: Request) -> Response:
        """The count of saves, once it is no longer the one that the viewer has seen."""
        if _is_foreign(request):
            return _refusal()
        if request.query_params.get("seen") == str(self._session.saves) and not self._stop.is_set():
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._news.wait(), _LONGEST_WAIT)
        return JSONResponse(self._session.saves, headers=_HEADERS)


def _is_foreign(request: Request) -> bool:
    return request.headers.get("sec-fetch-site") in ("cross-site", "same-site")


def _refusal() -> Response:
    return PlainTextResponse("Only the preview's own page may ask for this.", 403)
