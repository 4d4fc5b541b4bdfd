"""Listening on a port."""

import re
import socket
import webbrowser

import uvicorn
from fastapi import FastAPI

from models.errors import InputError
from spawnwise.console import note
from spawnwise.service.app import create_app
from spawnwise.service.guards import is_loopback
from spawnwise.service.settings import Settings

SHORTEST_TOKEN = 16
_MAKE_ONE = (
    "Set SPAWNWISE_TOKEN, or give --token. To make one: "
    'python -c "import secrets; print(secrets.token_urlsafe())"'
)


def serve(host: str, port: int, settings: Settings, open_page: bool = False) -> None:
    """Answer requests until Ctrl-C."""
    check_exposure(host, settings.token)
    with listen(host, port) as listener:
        server = new_server(create_app(settings))
        address = address_of(listener)
        note(f"Spawnwise is at {address} and its API at {address}/docs. Ctrl-C stops it.")
        if not is_loopback(host):
            note("Other machines can reach it too, unencrypted. Use it only on a trusted network.")
        if open_page:
            webbrowser.open(address)
        server.run([listener])


def check_exposure(host: str, token: str | None) -> None:
    """Refuse to face the network without a token worth having."""
    if token is None and not is_loopback(host):
        raise InputError(
            f"--host {host} is open to other machines, so it needs a token. {_MAKE_ONE}"
        )
    if token is not None and not re.fullmatch(f"[!-~]{{{SHORTEST_TOKEN},}}", token):
        raise InputError(
            f"The token needs at least {SHORTEST_TOKEN} ASCII characters, with no spaces. "
            f"{_MAKE_ONE}"
        )


def listen(host: str, port: int) -> socket.socket:
    """A listening socket. Left to bind its own, uvicorn would log an errno and exit."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Check --host, or choose another "
            "--port; 0 takes any free one."
        ) from None
    # asyncio sets this only on sockets that it made. Without it, small answers wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    """Where a browser on this machine finds the socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def new_server(app: FastAPI) -> uvicorn.Server:
    """One process, since the queue of trainings lives in its memory."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        lifespan="on",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    return uvicorn.Server(config)
