"""Serve the page on this computer alone, until it is told to stop."""

import os
import secrets
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount

from interictal.errors import InterictalError, one_line
from interictal_clinic.review.guard import Guard
from interictal_clinic.review.routes import Routes, as_json
from interictal_clinic.review.uploads import TooLargeError, Uploads
from interictal_clinic.review.worklist import Worklist


def serve(
    worklist: Worklist, port: int, most_upload_bytes: int, announce: Callable[[str], None]
) -> None:
    """`announce` gets the page's address. A `port` of 0 takes any that is free."""
    secret = secrets.token_urlsafe(24)

    def stop() -> None:
        server.should_exit = True

    with (
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="interictal-", ignore_cleanup_errors=True) as scratch,
    ):
        port = listener.getsockname()[1]
        routes = Routes(worklist, Uploads(Path(scratch), most_upload_bytes), stop)
        app = Starlette(
            routes=[Mount(f"/{secret}", routes=routes.all())],
            exception_handlers=dict.fromkeys(
                (InterictalError, OSError, MemoryError, ClientDisconnect), _explained
            ),
        )
        # Its log would hold the secret, and so there is none.
        config = uvicorn.Config(
            Guard(app, secret, port),
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="critical",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        announce(f"http://127.0.0.1:{port}/{secret}/")
        try:
            server.run([listener])
        finally:
            worklist.close()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else one_line(error)
        raise InterictalError(f"cannot listen on port {port}: {cause}") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _explained(_: Request, error: Exception) -> Response:
    message = str(error) if isinstance(error, InterictalError) else one_line(error)
    return as_json({"error": message}, 413 if isinstance(error, TooLargeError) else 400)
