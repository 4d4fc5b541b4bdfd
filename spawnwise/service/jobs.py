"""A bounded queue of trainings, run one at a time.

Each runs in a process of its own, so that it never holds the interpreter's lock against a
prediction, and its memory goes back to the system when it ends.
"""

import json
import os
import secrets
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spawnwise.service.errors import Refusal
from spawnwise.service.schemas import Training
from spawnwise.service.settings import WAITING_TRAININGS
from spawnwise.service.worker import STOP_FILE

# -P keeps a models.py in the working folder from hiding our package of that name.
WORKER = (sys.executable, "-P", "-m", "spawnwise.service.worker")
REMEMBERED = 100
_SECONDS_TO_STOP = 10


@dataclass
class _Job:
    order: dict[str, Any]
    shown: Training
    process: subprocess.Popen[bytes] | None = field(default=None, repr=False)
    cancelled: bool = False

    @property
    def stop_file(self) -> Path:
        return Path(tempfile.gettempdir(), f"spawnwise-stop-{self.shown.id}")

    @property
    def open(self) -> bool:
        return self.shown.state in ("queued", "running")

    def update(self, **changes: Any) -> None:
        self.shown = self.shown.model_copy(update=changes)


class Trainings:
    """The queue. `worker` is a command that reads an order and prints its news as JSON lines."""

    def __init__(self, worker: Sequence[str] = WORKER) -> None:
        self._worker = worker
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.Lock()
        self._runner: threading.Thread | None = None

    def submit(self, order: dict[str, Any]) -> Training:
        """Queue the keywords of `train`. An order that is already under way is not repeated."""
        with self._lock:
            ahead = [job for job in self._jobs.values() if job.open]
            for job in ahead:
                if job.order == order and not job.cancelled:
                    return job.shown
            if len(ahead) > WAITING_TRAININGS:
                detail = f"{len(ahead)} trainings are running or waiting. Try again in a minute."
                raise Refusal(detail, status=429, headers={"Retry-After": "60"})
            for key in [key for key, job in self._jobs.items() if not job.open][:-REMEMBERED]:
                del self._jobs[key]
            stage = "Waiting for another training" if ahead else "Starting"
            shown = Training(id=secrets.token_hex(8), species=order["species"]["name"], stage=stage)
            self._jobs[shown.id] = _Job(order, shown)
            if self._runner is None:
                self._runner = threading.Thread(target=self._run_queue, daemon=True)
                self._runner.start()
            return shown

    def all(self) -> list[Training]:
        """The open trainings and the latest finished ones, oldest first."""
        with self._lock:
            return [job.shown for job in self._jobs.values()]

    def get(self, key: str) -> Training:
        """One training as it stands."""
        return self._job(key).shown

    def cancel(self, key: str) -> Training:
        """Drop a waiting training, or ask a running one to stop."""
        job = self._job(key)
        with self._lock:
            self._cancel(job)
        return job.shown

    def close(self) -> None:
        """Cancel everything, and wait until no worker is left."""
        with self._lock:
            runner = self._runner
            for job in self._jobs.values():
                self._cancel(job)
        if runner:
            runner.join()

    def _job(self, key: str) -> _Job:
        if job := self._jobs.get(key):
            return job
        detail = "No such training is known. The service forgets its trainings when it stops."
        raise Refusal(detail, status=404)

    def _cancel(self, job: _Job) -> None:
        if not job.open or job.cancelled:
            return
        job.cancelled = True
        if job.process is None:
            job.update(state="cancelled")
            return
        with suppress(OSError):
            job.stop_file.touch()
        last_resort = threading.Timer(_SECONDS_TO_STOP, job.process.kill)
        last_resort.daemon = True
        last_resort.start()

    def _run_queue(self) -> None:
        while job := self._start_next():
            self._follow(job)

    def _start_next(self) -> _Job | None:
        with self._lock:
            for job in (job for job in self._jobs.values() if job.open):
                try:
                    pipe, env = subprocess.PIPE, os.environ | {STOP_FILE: str(job.stop_file)}
                    job.process = subprocess.Popen(self._worker, stdin=pipe, stdout=pipe, env=env)
                except OSError as error:
                    job.update(state="failed", error=f"The training could not start: {error}.")
                    continue
                job.update(state="running", stage="Starting")
                return job
            self._runner = None
            return None

    def _follow(self, job: _Job) -> None:
        process = job.process
        assert process and process.stdin and process.stdout
        with suppress(OSError), process.stdin:
            process.stdin.write(json.dumps(job.order).encode())
        with process.stdout:
            for line in process.stdout:
                # A worker that is killed can leave half a line.
                with suppress(ValueError):
                    job.update(**json.loads(line))
        code = process.wait()
        with self._lock:
            job.process = None
            job.stop_file.unlink(missing_ok=True)
            if job.shown.model:
                job.update(state="done", stage="Done", progress=1.0)
            elif job.cancelled:
                job.update(state="cancelled")
            else:
                unexplained = f"The training stopped with code {code}. See the service's log."
                job.update(state="failed", error=job.shown.error or unexplained)
