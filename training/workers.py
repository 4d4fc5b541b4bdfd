"""Where tasks run: on this machine's threads, or on whatever else has the same `map`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import joblib

Result = TypeVar("Result")


class Workers(Protocol):
    """Runs tasks, each of which depends on its argument alone."""

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""


@dataclass(frozen=True)
class Threads:
    """Threads suffice, since the kernels release the GIL. By default, one for each core."""

    count: int | None = None

    def map(self, function: Callable[[Any], Result], tasks: Iterable[Any]) -> Iterator[Result]:
        """The results, in the order of the tasks."""
        parallel = joblib.Parallel(self.count or -1, backend="threading", return_as="generator")
        return parallel(joblib.delayed(function)(task) for task in tasks)


def call(task: Callable[[], Result]) -> Result:
    """Lets one `map` run tasks of different kinds."""
    return task()
