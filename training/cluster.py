"""The same tasks on a Dask cluster."""

import hashlib
import logging
import platform
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from models.errors import InputError
from training.workers import Cores, Result, Workers

# How long the scheduler may take to answer, and how long it may be without a worker.
ANSWER_SECONDS, WORKER_SECONDS = 8.0, 20.0
_POLL_SECONDS = 0.25
_PACKAGES = ("models", "simulators", "ensemble", "training")
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "scikit-learn", "distributed")


class ClusterError(InputError):
    """The cluster cannot do the work."""


@contextmanager
def open_workers(scheduler: str | None = None, workers: int | None = None) -> Iterator[Workers]:
    """The cluster at `scheduler`, or else `workers` cores of this machine."""
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers is {workers!r}. Give a whole number, 1 or more.")
    if not scheduler:
        yield Cores(workers)
        return
    if workers is not None:
        raise InputError("--workers counts cores of this machine. Leave it out with --scheduler.")
    with _quiet_dask():
        cluster = Cluster(_connect(scheduler), scheduler)
        try:
            cluster.check()
            yield cluster
        finally:
            cluster.close()


class Cluster:
    """`Workers` on Dask. A task that was on a worker when it died is run again on another."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address, self.threads = client, address, 0

    def check(self) -> None:
        """Wait for a worker, and refuse a cluster that would give other results than we would."""
        self._wait_for_workers()
        # The scheduler unpacks tasks too. Each imports us before it answers, which can be slow.
        ask = {"function": environment, "callback_timeout": ANSWER_SECONDS + WORKER_SECONDS}
        subject = f"The Dask scheduler at {self.address}"
        try:
            answers = {subject: self.client.run_on_scheduler(**ask)}
            subject = "A Dask worker"
            for worker, theirs in self.client.run(on_error="return", **ask).items():
                if not isinstance(theirs, OSError):  # One that has just died is no obstacle.
                    answers[f"The Dask worker at {worker}"] = theirs
        except OSError:
            raise ClusterError(f"{subject} does not answer. Restart it, and try again.") from None
        except Exception as error:  # Another Python can fail in any way to unpack the question.
            answers = {subject: error}
        for subject, theirs in answers.items():
            _check_environment(environment(), theirs, subject)

    def close(self) -> None:
        """Disconnect, which cancels our tasks and leaves the cluster running."""
        with suppress(OSError, RuntimeError):
            self.client.close(timeout=ANSWER_SECONDS)

    def map(
        self, function: Callable[[Any], Result], tasks: Iterable[Any], ordered: bool = True
    ) -> Iterator[Result]:
        """The results, in the order of the tasks or else as they come."""
        run = partial(_run, environment(), function)
        try:
            executor = self.client.get_executor(pure=False)
            # Wrapped, or Dask would look inside a task for tasks of its own.
            waiting = [executor.submit(partial(run, task)) for task in tasks]
        except Exception:
            if self.client.status == "running":
                raise
            raise self._lost() from None
        while waiting:
            done, _ = wait(waiting[:1] if ordered else waiting, _POLL_SECONDS, FIRST_COMPLETED)
            for future in done:
                waiting.remove(future)
                yield self._result(future)
            if not done:
                self._wait_for_workers()  # Dask itself would wait for ever.

    def _result(self, future: Future[Result]) -> Result:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            advice = "Look at their logs; if they ran out of memory, give each thread 1.5 GB."
            raise ClusterError(f"A task kept killing its workers. {advice}") from None
        except (CancelledError, OSError):
            if future.cancelled() or self.client.status != "running":
                raise self._lost() from None
            raise

    def _wait_for_workers(self) -> None:
        deadline = time.monotonic() + WORKER_SECONDS
        while self.client.status == "running":
            try:
                threads = self.client.nthreads(callback_timeout=ANSWER_SECONDS + WORKER_SECONDS)
            except Exception:  # A closing client fails in several ways.
                break
            if threads:
                self.threads = sum(threads.values())
                return
            if time.monotonic() > deadline:
                raise ClusterError(
                    f"The Dask scheduler at {self.address} has had no workers for "
                    f"{WORKER_SECONDS:g} seconds. Start some with `dask worker {self.address}`."
                )
            time.sleep(_POLL_SECONDS)
        raise self._lost()

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"The connection to the Dask scheduler at {self.address} was lost. Check that it is "
            "running, then run the command again."
        )


@cache
def environment() -> dict[str, str]:
    """What must be the same on every worker, for results to be."""
    code = hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(Path(str(files(package))).rglob("*.py"), key=Path.as_posix):
            code.update(path.read_text("utf-8").encode())
    releases = {"Python": platform.python_version(), **{n: version(n) for n in _LIBRARIES}}
    return {
        "Spawnwise": version("spawnwise"),
        **{name: ".".join(release.split(".")[:2]) for name, release in releases.items()},
        # Installs from different commits can have one version number.
        "the Spawnwise code with checksum": code.hexdigest()[:8],
    }


def _check_environment(ours: dict[str, str], theirs: Any, subject: str) -> None:
    advice = "Install the same versions of Python and spawnwise[cluster] on every machine."
    if not isinstance(theirs, dict):
        raise ClusterError(f"{subject} cannot run this version of Spawnwise ({theirs}). {advice}")
    for name, own in ours.items():
        if theirs.get(name) != own:
            raise ClusterError(
                f"{subject} has {name} {theirs.get(name)}, but this machine has {own}. {advice}"
            )


def _run(expected: dict[str, str], function: Callable[[Any], Result], task: Any) -> Result:
    # Workers can join after the first check.
    _check_environment(expected, environment(), "A Dask worker")
    return function(task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            '--scheduler needs Dask. Install it with `pip install "spawnwise[cluster]"`.'
        ) from None
    connected: Future[Any] = Future()

    def attempt() -> None:
        try:
            connected.set_result(Client(address, timeout=ANSWER_SECONDS, set_as_default=False))
        except Exception as error:
            connected.set_exception(error)

    # Dask's own time-out leaves out the handshake, so it waits for ever on a silent port.
    threading.Thread(target=attempt, daemon=True).start()
    try:
        return connected.result(1.5 * ANSWER_SECONDS)
    except Exception:  # A bad address, a closed port and another service each fail differently.
        raise ClusterError(
            f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://HOST:8786."
        ) from None


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for the failures that we report in a sentence."""
    with suppress(ImportError):
        import distributed  # noqa: F401 (it sets its loggers' levels on import)
    warnings.filterwarnings("ignore", "Sending large graph")  # Scattered data dies with a worker.
    logs = map(logging.getLogger, ("distributed", "distributed.client", "tornado", "asyncio"))
    levels = {log: log.level for log in logs}
    try:
        for log in levels:
            log.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)
