"""Speed and memory of the members, of training and of scoring, in one run on an idle machine."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import spawnwise as sw
from benchmarks import member_speed
from benchmarks.tables import show
from spawnwise.example import LENGTHS, SPECIES

PARTS = ("members", "training", "scoring", "compiling")
LONG_LIVED = sw.Species("Rockfish", linf=60, k=0.06, m=0.05, l50=38, max_age=100)


def timed(home, *words, **environment):
    """The seconds and the peak megabytes of one whole command, with its helper processes."""
    environment = (
        os.environ | {"SPAWNWISE_HOME": str(home), "MLFLOW_TRACKING_URI": ""} | environment
    )
    command, start, peak = [sys.executable, "-m", "spawnwise", *map(str, words)], time.time(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen(command, env=environment, **quiet) as process:
        while process.poll() is None:
            peak = max(peak, resident(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.05)
    if process.returncode:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    return {"seconds": time.time() - start, "MB": round(peak / 1e6)}


def resident(process):
    with suppress(psutil.NoSuchProcess):
        return sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
    return 0


def best_of_three(*arguments):
    return min((timed(*arguments) for _ in range(3)), key=lambda run: run["seconds"])


def training(folder):
    LONG_LIVED.save(folder / "rockfish.toml")
    runs = {
        "the example hake, two workers": ("hake", SPECIES, 2),
        "the same, one worker": ("alone", SPECIES, 1),
        "M 0.05 and 100 ages": ("rockfish", folder / "rockfish.toml", 2),
        "S. taty, short-lived": ("anchovy", "setipinna-taty", 2),
    }
    rows = {
        work: timed(folder / home, "train", "--species", species, "--workers", workers)
        for work, (home, species, workers) in runs.items()
    }
    report("A default training, in an empty store", rows)


def scoring(folder):
    home, survey, rng = folder / "hake", pd.read_csv(LENGTHS), np.random.default_rng(0)
    timed(home, "predict", "--example")
    rows = {
        "predict, 10 years": best_of_three(home, "predict", "--example"),
        "--help": best_of_three(home, "--help"),
    }
    tenths = [survey.assign(length=survey["length"] + d) for d in np.arange(-0.9, 1, 0.2).round(1)]
    tables = {"predict, 10 years in 370 bins": pd.concat(tenths)}
    for stocks in (100, 1000):
        tables[f"predict, {10 * stocks:,} stock-years"] = pd.concat(
            survey.assign(stock=i, count=rng.poisson(survey["count"])) for i in range(stocks)
        )
    for work, table in tables.items():
        table.to_csv(folder / "survey.csv", index=False)
        flags = ["--species", SPECIES, "--format", "csv", *["--by", "stock"] * ("stock" in table)]
        rows[work] = timed(home, "predict", folder / "survey.csv", *flags)
    report("Scoring with a stored model, whole process", rows)


def compiling(folder):
    words = ("simulate", "--species", SPECIES, "--stocks", 100, "--features")
    cache = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    rows = {work: timed(folder, *words, **cache) for work in ("first run", "second run")}
    report("Compiling every kernel that a training needs", rows)


def report(title, rows):
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("work")
    show(title, table.assign(**{"against the first": table.seconds / table.seconds.iloc[0]}), 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=Path, help="a folder with lbspr.json and lime.json")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    given = parser.parse_args()
    if "members" in given.only:
        member_speed.measure(given.reference)
    with tempfile.TemporaryDirectory() as folder:
        timed(folder, "simulate", "--species", SPECIES, "--stocks", 1, "--features")
        for part in (training, scoring, compiling):
            if part.__name__ in given.only:
                part(Path(folder))


if __name__ == "__main__":
    main()
