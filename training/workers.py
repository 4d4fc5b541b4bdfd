"""Where tasks run: on this machine's cores, or on whatever else has the same `map`."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

import joblib

from training.helpers import Helper, NotDoneError

Result = TypeVar("Result")
# Each costs 300 MB, and more would not hasten the network, which is one task.
MOST_BY_DEFAULT = 6


class Workers(Protocol):
    """Runs tasks, each of which depends on its argument alone."""

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""


@dataclass(frozen=True)
class Threads:
    """Threads of this process alone. By default, one for each core."""

    count: int | None = None

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""
        parallel = joblib.Parallel(self.count or -1, backend="threading", return_as="generator")
        return parallel(joblib.delayed(function)(task) for task in tasks)


class Cores:
    """This process, and a helper process for each further core. `close` ends them.

    Work that is over within `patience` seconds would not repay their start, and stays on threads.
    """

    def __init__(self, count: int | None = None, patience: float = 0.5) -> None:
        self.count = count or min(joblib.cpu_count(), MOST_BY_DEFAULT)
        self._helpers = [Helper() for _ in range(self.count - 1)]
        self._idle, self._running_here, self._closed = list(self._helpers), 0, False
        self._lock, self._helped_from = threading.Lock(), time.monotonic() + patience

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""
        return Threads(self.count).map(self._run, (partial(function, task) for task in tasks))

    def close(self) -> None:
        """End the helpers."""
        self._closed = True
        for helper in self._helpers:
            helper.close()

    def _run(self, task: Callable[[], Result]) -> Result:
        with self._lock:
            crowded = self._running_here and time.monotonic() >= self._helped_from
            helper = self._idle.pop() if crowded and self._idle else None
            self._running_here += helper is None
        if helper:
            try:
                with suppress(NotDoneError):
                    return helper.run(task)
            finally:
                self._idle.append(helper)
            with self._lock:
                self._running_here += 1
        try:
            if self._closed:
                raise CancelledError
            return task()
        finally:
            with self._lock:
                self._running_here -= 1


def call(task: Callable[[], Result]) -> Result:
    """Lets one `map` run tasks of different kinds."""
    return task()
