import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from spawnwise.example import LENGTHS
from spawnwise.service.app import create_app
from spawnwise.service.jobs import Trainings
from spawnwise.service.server import address_of, listen, new_server
from spawnwise.service.settings import Settings

# Stands in for a training. It reports progress, then does what its species' name says.
PRETEND_WORKER = """
import json, sys, time
from spawnwise.service.worker import stop_when_asked
stop_when_asked()
name = json.load(sys.stdin)["species"]["name"]
print(json.dumps({"stage": "Simulating", "progress": 0.25}), flush=True)
if name.startswith("slow"):
    try:
        for _ in range(1200):
            time.sleep(0.05)
    except KeyboardInterrupt:
        sys.exit(print(json.dumps({"stage": "Cleaned up"})))
if name == "crash":
    print('{"stage": "Half a li', end="", flush=True)
    sys.exit(7)
print(json.dumps({"error": "The disk is full."} if name == "fail" else {"model": name + "/1"}))
"""


@contextmanager
def serving(settings, trainings=None):
    """A client of the real server, which listens on a free loopback port."""
    with listen("127.0.0.1", 0) as listener:
        server = new_server(create_app(settings, trainings))
        thread = threading.Thread(target=server.run, args=([listener],))
        address = address_of(listener)
        thread.start()
        try:
            with httpx.Client(base_url=address, trust_env=False, timeout=120) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="module")
def client():
    with serving(Settings()) as client:
        yield client


@pytest.fixture
def pretend():
    """A queue whose trainings only pretend."""
    trainings = Trainings([sys.executable, "-c", PRETEND_WORKER])
    yield trainings
    trainings.close()


@pytest.fixture
def start():
    """Start a service with these settings, for one test."""
    with ExitStack() as stack:
        yield lambda trainings=None, **given: stack.enter_context(
            serving(Settings(**given), trainings)
        )


@pytest.fixture
def survey():
    """The example lengths, as a form's file."""
    return {"file": ("lengths.csv", LENGTHS.read_bytes())}


@pytest.fixture
def until():
    def wait(condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.02)

    return wait
