"""The process of one training: an order on standard input, and news as JSON lines out."""

import _thread
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from models.errors import InputError

STOP_FILE = "SPAWNWISE_STOP_FILE"


class _Notes(logging.Handler):
    """Passes on what the training tells its user, such as whether it became champion."""

    def __init__(self, tell: Callable[..., None]) -> None:
        super().__init__()
        self.tell, self.notes = tell, list[str]()

    def emit(self, record: logging.LogRecord) -> None:
        self.notes.append(record.getMessage())
        self.tell(notes=self.notes)


def stop_when_asked() -> None:
    """Unwind as on Ctrl-C once the service makes its file. On Windows, a signal would kill."""

    def watch(flag: Path) -> None:
        while not flag.exists():
            time.sleep(0.1)
        _thread.interrupt_main(signal.SIGTERM)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=watch, args=[Path(os.environ[STOP_FILE])], daemon=True).start()


def main() -> None:
    """Train as ordered."""
    stop_when_asked()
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
