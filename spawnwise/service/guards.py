"""Who may call the service, and with how much."""

import ipaddress
import re
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from spawnwise.service.errors import Refusal, response_to
from spawnwise.service.settings import Settings

# These hold no data, and a browser must load them before it can be given the token.
_OPEN = re.compile(r"/(|health|docs|openapi\.json|static(-offline-docs)?/[\w.-]+)")
_HOST = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d+)?")
# The plots are inline SVG, which carries style attributes.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
# FastAPI starts Swagger UI from an inline script.
_DOCS_POLICY = f"{_POLICY}; script-src 'self' 'unsafe-inline'"


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guards:
    """Middleware that checks Host, Origin, the token and the size of the body."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app, self.settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            self._check_size(received)
            return message

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                policy = _DOCS_POLICY if scope["path"] == "/docs" else _POLICY
                headers["Content-Security-Policy"] = policy
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Cache-Control"] = "no-cache"
            await send(message)

        try:
            self._check(scope["path"], Headers(scope=scope))
        except Refusal as refusal:
            return await response_to(refusal)(scope, receive, send_with_policy)
        await self.app(scope, receive_within_limit, send_with_policy)

    def _check(self, path: str, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        if self.settings.token is None:
            _check_host(host)
        elif not _OPEN.fullmatch(path):
            _check_token(headers.get("authorization", ""), self.settings.token)
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise Refusal("Another site's page may not use this service.", status=403)
        if re.fullmatch(r"[0-9]{1,30}", declared := headers.get("content-length", "")):
            self._check_size(int(declared))

    def _check_size(self, size: int) -> None:
        if size > self.settings.upload_bytes:
            raise Refusal(self.settings.too_large, "file", 413)


def _check_host(host: str) -> None:
    # A site can point its own name at 127.0.0.1, and its page then passes the check on Origin.
    parts = _HOST.fullmatch(host)
    if not parts or not is_loopback(parts["six"] or parts["name"]):
        raise Refusal(
            "This service answers only to localhost or 127.0.0.1. To reach it by another name, "
            "start it with a token.",
            status=403,
        )


def _check_token(authorization: str, token: str) -> None:
    scheme, _, given = authorization.partition(" ")
    # As bytes, since compare_digest raises on text that is not ASCII.
    if scheme.lower() != "bearer" or not secrets.compare_digest(
        given.strip().encode(), token.encode()
    ):
        raise Refusal(
            "The token is missing or wrong. Ask whoever started the service for it, and send it "
            "in the header Authorization: Bearer TOKEN.",
            "token",
            401,
            {"WWW-Authenticate": "Bearer"},
        )
