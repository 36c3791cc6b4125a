"""Starts the server on loopback, and opens the browser on it."""

import gc
import os
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn

from upriver.app.guard import Guard
from upriver.app.routes import make_app
from upriver.app.session import Session
from upriver.common.errors import SettingsError

_LOOPBACK = "127.0.0.1"


def serve(
    study: Path | None,
    *,
    port: int = 0,
    open_browser: bool = True,
    announce: Callable[[str], None] = print,
    idle_s: float | None = None,
) -> None:
    """Serve until the user quits, or no page has asked for anything for `idle_s` seconds.

    `announce` gets the whole address. A `study` that does not exist is started.
    """
    with _listening(port) as listener, Session() as session:
        if study is not None:
            session.open(study, create=True)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)

        def stop() -> None:
            server.should_exit = True

        guard = Guard(make_app(session, token, stop), token, port)
        server = uvicorn.Server(
            uvicorn.Config(
                guard,
                log_config=None,
                access_log=False,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=3,
            )
        )
        address = f"http://{_LOOPBACK}:{port}/?token={token}"
        announce(address)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        if idle_s:
            threading.Thread(target=_when_idle, args=[guard, idle_s, stop], daemon=True).start()
        gc.freeze()  # The libraries' objects would be searched for garbage in every edit.
        server.run([listener])


def _listening(port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    # On Windows, SO_REUSEADDR would let another program take the port over.
    option = "SO_EXCLUSIVEADDRUSE" if os.name == "nt" else "SO_REUSEADDR"
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, option), 1)
    try:
        listener.bind((_LOOPBACK, port))
    except OSError as error:
        listener.close()
        raise SettingsError(
            f"Port {port} cannot be used: {error.strerror}. Give --port 0 for a free one."
        ) from None
    listener.listen(64)
    return listener


def _when_idle(guard: Guard, idle_s: float, stop: Callable[[], None]) -> None:
    """Counts its own naps, so that the hours for which a laptop sleeps do not count."""
    quiet, seen = 0, -1
    while quiet < 10:
        time.sleep(idle_s / 10)
        quiet, seen = (quiet + 1 if guard.admitted == seen else 0), guard.admitted
    stop()
