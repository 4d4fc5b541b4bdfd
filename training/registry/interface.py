"""MLflow's own web interface, on a local store."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from models.errors import InputError
from training.registry.entries import EXPERIMENTS
from training.registry.errors import StoreError
from training.registry.files import scratch_folder
from training.registry.library import NO_TELEMETRY
from training.registry.local import LocalStore
from training.registry.tracking import open_experiment

HOST = "127.0.0.1"
_START_SECONDS, _STOP_SECONDS = 120, 10


@contextmanager
def mlflow_interface(store: LocalStore, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """The running server, once it answers on `HOST`. It has no log-in, so it stays on loopback."""
    if _is_open(port):
        raise InputError(f"Port {port} is in use. Choose another with --port.")
    with store.session() as client:  # Creates or updates the store safely, as the server would not.
        for experiment in EXPERIMENTS:
            open_experiment(store, client, experiment)
    # -P keeps a user's own `training` or `models` off the path.
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--workers", "1", "--host", HOST]
    command += ["--port", str(port), "--backend-store-uri", store.uri, "--no-serve-artifacts"]
    command += ["--default-artifact-root", store.artifact_location("artifacts")]
    # Its job runners are a dozen more processes, for features that we do not use.
    settings = {**NO_TELEMETRY, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ}
    with scratch_folder() as folder, (folder / "log").open("wb") as log:
        server = subprocess.Popen(command, cwd=folder, env=settings, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not _is_open(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    said = (folder / "log").read_text("utf-8", "replace").strip().splitlines()
                    raise StoreError(
                        f"MLflow's interface did not start: {said[-1] if said else 'no answer'}. "
                        "Try another --port."
                    )
                time.sleep(0.2)
            yield server
        finally:
            stop_server(server)


def _is_open(port: int) -> bool:
    with suppress(OSError), socket.create_connection((HOST, port), timeout=1):
        return True
    return False


def stop_server(server: subprocess.Popen[bytes]) -> None:
    """MLflow's launcher starts the real server as a child, which can outlive it."""
    children = []
    if server.poll() is None:
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(server.pid).children(recursive=True)
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.terminate()
    psutil.wait_procs(children, _STOP_SECONDS)
    server.kill()
    server.wait()
