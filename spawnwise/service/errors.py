"""Refusals. Each is JSON with a `detail` for people and the `field` that caused it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from python_multipart.exceptions import FormParserError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse

from models.errors import InputError
from training.registry.errors import ModelNotFound, StoreError

# `Exception` alone would not do: Starlette raises what that handler gets again, for the log.
HANDLED = (HTTPException, InputError, ClientDisconnect, FormParserError, Exception)


class Refusal(HTTPException):
    """A request that cannot be met as it stands."""

    def __init__(
        self,
        detail: str,
        field: str | None = None,
        status: int = 422,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(status, detail, dict(headers or {}))
        self.field = field


@contextmanager
def blame(field: str | None) -> Iterator[None]:
    """Lay any bad input found inside at the door of one field."""
    try:
        yield
    except InputError as error:
        raise _refusal(error, field) from None


def _refusal(error: InputError, field: str | None = None) -> Refusal:
    if isinstance(error, StoreError):
        return Refusal(str(error), status=503)
    return Refusal(
        str(error), error.field or field, 404 if isinstance(error, ModelNotFound) else 422
    )


def response_to(error: Exception) -> JSONResponse:
    """The answer to any exception."""
    if isinstance(error, InputError):
        error = _refusal(error)
    elif isinstance(error, ClientDisconnect):
        error = Refusal("The upload was cut short. Send it again.", status=400)
    elif isinstance(error, FormParserError):  # Older releases of Starlette let it through.
        error = Refusal("Invalid multipart data.", status=400)
    if not isinstance(error, HTTPException):
        detail = "Spawnwise failed, through no fault of the request. The service's log says where."
        error = Refusal(detail, status=500)
    body = {"detail": error.detail, "field": getattr(error, "field", None)}
    return JSONResponse(body, error.status_code, error.headers)


async def handle(request: Request, error: Exception) -> JSONResponse:
    """`response_to`, as an exception handler."""
    return response_to(error)
