"""The one error that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the next step.

    `field` is the keyword of the input to mend, where that is known.
    """

    field: str | None = None


@contextmanager
def about(field: str) -> Iterator[None]:
    """Lay bad input found inside at the door of one field, unless it already has one."""
    try:
        yield
    except InputError as error:
        error.field = error.field or field
        raise
