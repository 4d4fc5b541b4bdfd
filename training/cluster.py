"""The same tasks on a Dask cluster."""

import hashlib
import logging
import platform
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import closing, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import joblib
from joblib.parallel import ParallelBackendBase

from models.errors import InputError
from training.workers import Cores, Result, Workers

# How long the scheduler may take to answer, and how long it may be without a worker.
ANSWER_SECONDS, WORKER_SECONDS = 8.0, 20.0
_POLL_SECONDS = 0.25
_PACKAGES = ("models", "simulators", "ensemble", "training")
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "scikit-learn", "joblib", "distributed")


class ClusterError(InputError):
    """The cluster cannot do the work."""


@contextmanager
def open_workers(scheduler: str | None = None, workers: int | None = None) -> Iterator[Workers]:
    """The cluster at `scheduler`, or else `workers` cores of this machine."""
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers is {workers!r}. Give a whole number, 1 or more.")
    if not scheduler:
        with closing(Cores(workers)) as cores:
            yield cores
        return
    if workers is not None:
        raise InputError("--workers counts cores of this machine. Leave it out with --scheduler.")
    with _quiet_dask():
        cluster = Cluster(_connect(scheduler), scheduler)
        try:
            cluster.check()
            cluster.keep_watch()
            yield cluster
        finally:
            cluster.close()


class Cluster:
    """`Workers` on Dask. A task that was on a worker when it died is run again on another."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address, self.threads = client, address, 0
        self._pending: set[Future[Any]] = set()
        self._failure: ClusterError | None = None
        self._closed = threading.Event()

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

    def keep_watch(self) -> None:
        """From now on, fail every task if the scheduler or all workers go. Dask would wait."""
        threading.Thread(target=self._watch, daemon=True).start()

    def close(self) -> None:
        """Disconnect, which cancels our tasks and leaves the cluster running."""
        self._closed.set()
        with suppress(OSError, RuntimeError):
            self.client.close(timeout=ANSWER_SECONDS)

    def map(
        self, function: Callable[[Any], Result], tasks: Iterable[Any], ordered: bool = True
    ) -> Iterator[Result]:
        """The results, in the order of the tasks or else as they come."""
        order = "generator" if ordered else "generator_unordered"
        # With one job, joblib would run the tasks here.
        parallel = joblib.Parallel(max(self.threads, 2), _Backend(self), return_as=order)
        expected = environment()
        return parallel(joblib.delayed(_run)(expected, function, task) for task in tasks)

    def submit(self, batch: Callable[[], Any]) -> Future[Any]:
        """A future that ends, in a result or an error, whatever becomes of the cluster."""
        outcome: Future[Any] = Future()
        try:
            self._pending.add(outcome)
            self.client.loop.add_callback(
                self._collect, self.client.submit(batch, pure=False), outcome
            )
        except Exception as error:
            self._end(outcome, error if self.client.status == "running" else self._lost())
        if self._failure:
            self._end(outcome, self._failure)
        return outcome

    async def _collect(self, remote: Any, outcome: Future[Any]) -> None:
        """Runs on the client's loop. A thread would wait for ever once the client had closed."""
        from distributed import KilledWorker

        try:
            result = await self.client.gather(remote, asynchronous=True)
        except KilledWorker:
            advice = "Look at their logs; if they ran out of memory, give each thread 1.5 GB."
            self._end(outcome, ClusterError(f"A task kept killing its workers. {advice}"))
        except BaseException as error:
            self._end(outcome, error if remote.status == "error" else self._lost())
        else:
            self._pending.discard(outcome)
            with suppress(InvalidStateError):
                outcome.set_result(result)

    def _end(self, outcome: Future[Any], error: BaseException) -> None:
        self._pending.discard(outcome)
        with suppress(InvalidStateError):
            outcome.set_exception(error)

    def _watch(self) -> None:
        try:
            while not self._closed.wait(_POLL_SECONDS):
                self._wait_for_workers()
        except ClusterError as error:
            self._failure = error
            for outcome in list(self._pending):
                self._end(outcome, error)

    def _wait_for_workers(self) -> None:
        deadline = time.monotonic() + WORKER_SECONDS
        while not self._closed.is_set():
            try:
                threads = self.client.nthreads(callback_timeout=ANSWER_SECONDS + WORKER_SECONDS)
            except Exception:  # A closing client fails in several ways.
                raise self._lost() from None
            if threads:
                self.threads = sum(threads.values())
                return
            if time.monotonic() > deadline:
                raise ClusterError(
                    f"The Dask scheduler at {self.address} has had no workers for "
                    f"{WORKER_SECONDS:g} seconds. Start some with `dask worker {self.address}`."
                )
            self._closed.wait(_POLL_SECONDS)

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"The connection to the Dask scheduler at {self.address} was lost. Check that it is "
            "running, then run the command again."
        )


class _Backend(ParallelBackendBase):
    """joblib's own Dask backend waits for ever on a task that Dask has given up, and scatters large
    arguments, which then die with the one worker that held them."""

    supports_retrieve_callback = True

    def __init__(self, cluster: Cluster) -> None:
        super().__init__(nesting_level=0)
        self.cluster = cluster

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        outcome = self.cluster.submit(func)
        outcome.add_done_callback(callback)
        return outcome

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()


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
    logs = map(logging.getLogger, ("distributed", "distributed.client", "tornado", "asyncio"))
    levels = {log: log.level for log in logs}
    try:
        for log in levels:
            log.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)
