"""A request's body, from a form or from JSON, as one mapping of fields."""

import difflib
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from anyio import to_thread
from pydantic import BaseModel, ValidationError
from pydantic_core import from_json
from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request

from spawnwise.formats import printable
from spawnwise.readers import Upload
from spawnwise.service.errors import Refusal

Fields = dict[str, Any]
Result = TypeVar("Result")
Options = TypeVar("Options", bound=BaseModel)
_FORMS = ("multipart/form-data", "application/x-www-form-urlencoded")
_REPEATABLE = ("file", "where", "shape")
_MOST_PARTS = 100


async def answer(request: Request, work: Callable[[Fields], Result]) -> Result:
    """Receive the body, then do the work on a thread when one of the few workers is free.

    A waiting request's larger files stay on disk, so a crowd costs little memory.
    """
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    limiter = request.app.state.workers
    if kind in _FORMS:
        async with request.form(max_files=_MOST_PARTS, max_fields=_MOST_PARTS) as form:
            return await to_thread.run_sync(lambda: work(_from_form(form)), limiter=limiter)
    if kind == "application/json":
        body = await request.body()
        return await to_thread.run_sync(lambda: work(_from_json(body)), limiter=limiter)
    raise Refusal("Send a multipart form, or JSON with Content-Type: application/json.", status=415)


def _from_form(form: FormData) -> Fields:
    fields: Fields = {}
    for name, part in form.multi_items():
        value: Upload | str
        if isinstance(part, UploadFile):
            # The name serves only in messages, and some clients send a whole path.
            file = printable(part.filename or "").replace("\\", "/").rpartition("/")[2][-200:]
            if not (file or part.size):
                continue
            value = Upload(file or name, part.file.read())
        elif not (value := part.strip()):
            continue
        if name in _REPEATABLE:
            fields.setdefault(name, []).append(value)
        elif fields.setdefault(name, value) is not value:
            raise Refusal(f"The form gives {name} twice. Keep one.", name)
    return fields


def _from_json(body: bytes) -> Fields:
    try:
        # Unlike the standard library's, this parser refuses deep nesting and broken Unicode.
        fields = from_json(body.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise Refusal(f"The body is not valid JSON: {error}.", status=400) from None
    if not isinstance(fields, dict):
        raise Refusal('The JSON must be an object, such as {"model": "hake", "records": [...]}.')
    return {name: value for name, value in fields.items() if value is not None}


def check_names(fields: Fields, known: Iterable[str], *options: type[BaseModel]) -> None:
    """Refuse a field that would be ignored, since it is likely a misspelt one that matters."""
    names = [*known, *(name for option in options for name in option.model_fields)]
    for name in fields:
        if name not in names:
            near = difflib.get_close_matches(name[:50].lower(), names, n=1)
            hint = f"Did you mean {near[0]}?" if near else f"The fields are: {', '.join(names)}."
            raise Refusal(f"{name[:50]} is not a known field. {hint}", name[:50])


def options_in(fields: Fields, options: type[Options]) -> Options:
    """Those of the fields that belong to `options`, checked."""
    try:
        return options(**{name: fields[name] for name in options.model_fields if name in fields})
    except ValidationError as error:
        first = error.errors()[0]
        name, value = str(first["loc"][0]), fields[str(first["loc"][0])]
        shown = "a file" if isinstance(value, Upload) else repr(value)[:60]
        raise Refusal(f"{name} is {shown}. {first['msg']}.", name) from None
