"""The local server: the page's files, and its requests as JSON."""

from __future__ import annotations

import json
import secrets
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from rbd.editor.folder import ChangedOnDisk
from rbd.editor.guard import HOST, Guard
from rbd.editor.requests import NAMES, Requests
from rbd.editor.worker import Cancelled
from rbd.errors import InputError, RBDError

PAGE = Path(__file__).parent / "page"


def serve(requests: Requests, port: int, ready: Callable[[str], None]) -> None:
    """Answer on the loopback interface until interrupted. ``ready`` is told the page's address."""
    token = secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}", "choose another, or leave it out") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    app = Guard(_application(requests, token), token, port)
    settings = uvicorn.Config(app, log_level="critical", lifespan="off", ws="none", timeout_graceful_shutdown=1)
    with listener, closing(requests), suppress(KeyboardInterrupt):
        ready(f"http://{HOST}:{port}/{token}/")
        uvicorn.Server(settings).run([listener])


def _application(requests: Requests, token: str) -> Starlette:
    async def answer(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in NAMES:
            return _json({"error": f"there is no request '{name}'"}, 404)
        return await run_in_threadpool(_answer, getattr(requests, name), await request.body())

    routes = [Route("/api/{name}", answer, methods=["POST"]), Mount("/", _PageFiles(directory=PAGE, html=True))]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


class _PageFiles(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        """A browser runs a module only under its proper type, which the Windows registry often has wrong."""
        response = super().file_response(*arguments, **options)
        if str(arguments[0]).endswith(".js"):
            response.headers["content-type"] = "text/javascript; charset=utf-8"
        return response


def _answer(method: Callable[..., object], body: bytes) -> Response:
    try:
        return _json({"answer": method(**json.loads(body))})
    except Cancelled:
        return _json({"error": "the work was cancelled", "kind": "cancelled"})
    except RBDError as error:
        return _json({"error": str(error), "kind": "conflict" if isinstance(error, ChangedOnDisk) else "refused"})
    except OSError as error:
        return _json({"error": str(error.strerror or error), "kind": "refused"})
    except (TypeError, ValueError, AttributeError, RecursionError) as error:
        return _json({"error": f"the request is malformed: {error}"}, 400)


def _json(content: object, status: int = 200) -> Response:
    return Response(json.dumps(content, default=asdict, allow_nan=False), status, media_type="application/json")
