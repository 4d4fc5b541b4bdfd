"""The process of one training: an order on standard input, and news as JSON lines out."""

import json
import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from models.errors import InputError


class _Notes(logging.Handler):
    """Passes on what the training tells its user, such as whether it became champion."""

    def __init__(self, tell: Callable[..., None]) -> None:
        super().__init__()
        self.tell, self.notes = tell, list[str]()

    def emit(self, record: logging.LogRecord) -> None:
        self.notes.append(record.getMessage())
        self.tell(notes=self.notes)


def main() -> None:
    """Train as ordered."""
    # A cancelled training then unwinds as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(os, "nice"):
        os.nice(10)
    # Whatever a library prints goes to the log, and cannot pass for news.
    news = os.dup(1)
    os.dup2(2, 1)

    def tell(**changes: Any) -> None:
        try:
            os.write(news, json.dumps(changes).encode() + b"\n")
        except OSError:
            raise KeyboardInterrupt from None  # The service has gone.

    order = json.loads(sys.stdin.buffer.read())
    from spawnwise.registry.trainer import train

    logging.getLogger("spawnwise").addHandler(_Notes(tell))
    try:
        model = train(**order, progress=lambda stage, done: tell(stage=stage, progress=done))
    except (InputError, OSError) as error:
        tell(error=str(error))
    else:
        tell(model=model.label)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
