"""The service's answer time, alone, under load and beside a training, and its memory.

Run `python -m benchmarks.service`. It starts `spawnwise serve` on a free loopback port, with the
usual store.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import count

import httpx
import numpy as np
import pandas as pd
import psutil

from benchmarks.tables import show
from spawnwise.example import LENGTHS, SPECIES
from spawnwise.species import Species
from spawnwise.status.assessment import assess

FILES = {"file": ("lengths.csv", LENGTHS.read_bytes()), "species": ("s.toml", SPECIES.read_bytes())}
ALONE = 40


@contextmanager
def service(settings=os.environ):
    command = [sys.executable, "-m", "spawnwise", "serve", "--port", "0"]
    environment = {name: v for name, v in settings.items() if name != "SPAWNWISE_TOKEN"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            address = re.search(r"http://\S+", process.stderr.readline())[0]
            with httpx.Client(base_url=address, trust_env=False, timeout=300) as client:
                yield client, psutil.Process(process.pid)
        finally:
            process.terminate()
            print(process.communicate()[1], end="", file=sys.stderr)


def timed(task):
    """Its seconds, and whether it went well."""
    start = time.perf_counter()
    try:
        good = task()
    except httpx.HTTPError:
        good = False
    return time.perf_counter() - start, bool(good)


def summary(case, process, make_calls):
    """The processor's time is `process`'s own, which other work on the machine hardly moves."""
    before = sum(process.cpu_times()[:2])
    seconds, good = np.array(make_calls()).T
    cpu = 1000 * (sum(process.cpu_times()[:2]) - before) / len(seconds)
    median, slow = 1000 * np.quantile(seconds, [0.5, 0.95])
    counts = {"case": case, "requests": len(seconds), "errors": int((good == 0).sum())}
    return counts | {"CPU ms": cpu, "median ms": median, "95% ms": slow}


def repeated(task, times=ALONE):
    return [timed(task) for _ in range(times)]


def under_load(predict, process, clients, seconds, memory):
    """Every client's calls. `memory` gains the server's megabytes at each quarter of the run."""
    end = time.monotonic() + seconds

    def keep_asking():
        calls = []
        while time.monotonic() < end:
            calls.append(timed(predict))
        return calls

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(keep_asking) for _ in range(clients)]
        for _ in range(4):
            time.sleep(seconds / 4)
            memory.append(process.memory_info().rss / 1e6)
        return [call for client in running for call in client.result()]


def beside_a_training(predict, client):
    """Calls made while a training is at work. It is cancelled, so the store gains nothing."""
    place = client.post("/v1/trainings", files={"species": FILES["species"]}).headers["Location"]
    while (job := client.get(place).json())["progress"] == 0 and not job["error"]:
        time.sleep(0.1)
    calls = repeated(predict)
    if client.delete(place).json()["state"] != "running":
        raise SystemExit("The training ended before the requests did.")
    return calls


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    given = parser.parse_args()
    wanted = assess(LENGTHS, SPECIES).table["spr"].tolist()
    in_python = partial(repeated, partial(assess, LENGTHS, SPECIES))
    rows, memory = [summary("In Python", psutil.Process(), in_python)], []
    with service() as (client, process):

        def predict():
            answer = client.post("/v1/predict", files=FILES)
            return answer.is_success and [r["spr"] for r in answer.json()["results"]] == wanted

        def another(**data):
            species = hake.replace(linf=next(linfs)).to_toml()
            files = FILES | {"species": ("s.toml", species)}
            return client.post("/v1/predict", files=files, data=data).is_success

        def report():
            return client.post("/v1/report", files=FILES).is_success

        client.get("/health")
        hake, linfs = Species.load(SPECIES), count(75.05, 0.1)
        cases = {
            "First request": partial(repeated, predict, 1),
            "Warm, one client": partial(repeated, predict),
            "Another Linf each time": partial(repeated, another),
            "The same, without next_steps": partial(repeated, partial(another, next_steps="false")),
            f"{given.clients} clients for {given.seconds:g} s": partial(
                under_load, predict, process, given.clients, given.seconds, memory
            ),
            "One client, beside a training": partial(beside_a_training, predict, client),
            "The report": partial(repeated, report, 5),
        }
        rows += [summary(case, process, calls) for case, calls in cases.items()]
    table = pd.DataFrame(rows)
    table["times Python's"] = [f"{ms / rows[0]['CPU ms']:.1f}" for ms in table["CPU ms"]]
    show("The example's ten years", table, decimals=0)
    quarters = ", ".join(f"{megabytes:.0f}" for megabytes in memory)
    print(f"\nMemory in MB at each quarter of the load: {quarters}")
    print(f"Last over first: {memory[-1] / memory[0]:.3f}")


if __name__ == "__main__":
    main()
