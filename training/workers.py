"""Where tasks run: on this machine's cores, or on whatever else has the same `map`."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar

import joblib
import psutil
from joblib.externals.loky import get_reusable_executor

Result = TypeVar("Result")
# Each costs 300 MB, and more would not hasten the network, which is one task.
MOST_BY_DEFAULT = 6
_IDLE_SECONDS = 60


class Workers(Protocol):
    """Runs tasks, each of which depends on its argument alone."""

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""


class Cores:
    """joblib's processes, by default one for each core. With a count of 1, this process alone.

    The first `patience` seconds of work stay here. Less would not repay the processes' start, and
    the kernels are then compiled once, not once in each.
    """

    def __init__(self, count: int | None = None, patience: float = 1.0) -> None:
        # In a program that embeds Python, `executable` is that program.
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        self.count = (count or min(joblib.cpu_count(), MOST_BY_DEFAULT)) if is_python else 1
        self._patience = patience

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""
        waiting = deque(tasks)
        while waiting:
            if self.count == 1 or len(waiting) == 1 or self._patience > 0:
                started = time.monotonic()
                result = function(waiting.popleft())
                self._patience -= time.monotonic() - started
                yield result
                continue
            try:
                with closing(self._in_processes(function, list(waiting))) as results:
                    for result in results:
                        waiting.popleft()
                        yield result
            except BrokenExecutor:  # Most likely out of memory, which one process may not be.
                self.count = 1

    def _in_processes(self, function: Callable[[Any], Result], tasks: list[Any]) -> Any:
        parallel = joblib.Parallel(
            self.count,
            backend="loky",
            return_as="generator",
            batch_size=1,
            max_nbytes=None,  # Mapped arrays are read-only, and numba would compile again for them.
            idle_worker_timeout=_IDLE_SECONDS,
            initializer=_end_with,
            initargs=(os.getpid(),),
        )
        return parallel(joblib.delayed(function)(task) for task in tasks)


def end_processes() -> None:
    """Free the memory of idle workers now. They would otherwise wait a minute for more tasks."""
    if terminate := getattr(get_reusable_executor(reuse=True), "terminate", None):
        terminate()


def _end_with(parent: int) -> None:
    """Otherwise the workers of a killed training would go on with their tasks."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def call(task: Callable[[], Result]) -> Result:
    """Lets one `map` run tasks of different kinds."""
    return task()
