"""A second Python process that runs our tasks, since threads queue for the GIL between kernels.

Unlike a process pool's, it never imports the user's script, and it ends when its parent does.
Only the parent can write to its pipe, and the pickles that pass there are never stored.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import event

# It takes the parent's path, so that it finds the same modules whatever the working folder holds.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from training.helpers import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Tasks with more data than this are the learners', which would need their libraries twice.
_MOST_BYTES = 250_000


class NotDoneError(Exception):
    """The helper did not do the task. Running it in this process will, or will show why not."""


class Helper:
    """Starts with its first task. It serves one thread at a time."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        # In a program that embeds Python, `executable` is that program.
        self._usable = Path(sys.executable or "").name.lower().startswith("python")

    def run(self, task: Callable[[], Any]) -> Any:
        """The task's result."""
        if not self._usable or (order := _packed(task)) is None:
            raise NotDoneError
        try:
            process = self._process = self._process or _start()
            assert process.stdin and process.stdout
            pickle.dump(order, process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            raise NotDoneError from None
        if answer is None:
            raise NotDoneError
        return pickle.loads(answer)

    def close(self) -> None:
        """End the process, in the middle of a task if need be."""
        self._usable = False
        if self._process:
            with suppress(OSError, ValueError), self._process:
                self._process.kill()


def _packed(task: Callable[[], Any]) -> bytes | None:
    arrays: list[pickle.PickleBuffer] = []
    try:
        pickle.dumps(task, 5, buffer_callback=arrays.append)  # Sizes the arrays without a copy.
    except (pickle.PicklingError, TypeError, AttributeError):
        return None
    light = sum(memoryview(array).nbytes for array in arrays) <= _MOST_BYTES
    return pickle.dumps(task) if light else None


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


class _NoCompiling(event.Listener):
    """Leaves compiling to the parent, so that it is done once and has one writer of its cache."""

    def on_start(self, started: event.Event) -> None:
        raise NotDoneError

    def on_end(self, ended: event.Event) -> None:
        pass


def serve() -> None:
    """The helper's side: answer each order on standard input, until that closes."""
    event.register("numba:compile", _NoCompiling())
    # Whatever a library prints cannot then pass for an answer.
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while True:
            order, answer = pickle.load(sys.stdin.buffer), None
            with suppress(Exception):
                answer = pickle.dumps(pickle.loads(order)())
            pickle.dump(answer, answers)
            answers.flush()
