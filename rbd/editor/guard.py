"""Who gets in: only the page that this run of the server gave out, on this machine."""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
LARGEST_REQUEST = 4_000_000

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Every path starts with the token, so the page needs no cookie, which other ports of this host would be sent."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{HOST}:{port}", f"localhost:{port}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "http":
            await (self._refusal(scope) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers, reads = Headers(scope=scope), scope["method"] in ("GET", "HEAD")
        host, length = headers.get("host"), headers.get("content-length", "0" if reads else "")
        if host not in self._hosts:
            return PlainTextResponse("This server answers only under its own address.", 403)
        if headers.get("origin", f"http://{host}" if reads else None) != f"http://{host}":
            return PlainTextResponse("This server answers only its own page.", 403)
        if not secrets.compare_digest(scope["path"][1:].partition("/")[0].encode(), self._token):
            return PlainTextResponse("Open the address that 'rbd edit' printed.", 403)
        if "transfer-encoding" in headers or not length.isdecimal():
            return PlainTextResponse("A request must state its length.", 411)
        if int(length) > LARGEST_REQUEST:
            return PlainTextResponse(f"The editor takes models of up to {LARGEST_REQUEST:,} bytes.", 413)
        return None
