"""Speed and memory of answers, members, training and scoring, in one run on an idle machine."""

import argparse
import compileall
import io
import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import tomli_w

import spawnwise as sw
from benchmarks import member_speed
from benchmarks.service import service
from benchmarks.tables import show
from spawnwise.example import LENGTHS, SPECIES

ROOT = Path(__file__).resolve().parents[1]
PARTS = ("answers", "members", "training", "scoring")
MANY = 200
LONG_LIVED = sw.Species("Rockfish", linf=60, k=0.06, m=0.05, l50=38, max_age=100)


def environment(home, tree=ROOT, **more):
    """For the Spawnwise in `tree`, with a store of its own."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("MLFLOW_")}
    return kept | {"SPAWNWISE_HOME": str(home), "PYTHONPATH": str(tree)} | more


def timed(home, *words, **settings):
    """The seconds, CPU seconds and peak megabytes of one whole command, with its workers."""
    command = [sys.executable, "-P", "-m", "spawnwise", *map(str, words)]
    # `python -m spawnwise` passes over a tree that is the working folder.
    quiet = {
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
        "cwd": tempfile.gettempdir(),
    }
    start, before, peak = time.time(), sum(os.times()[2:4]), 0
    with psutil.Popen(command, env=environment(home, **settings), **quiet) as process:
        while process.poll() is None:
            peak = max(peak, resident(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
    if process.returncode:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    cpu = sum(os.times()[2:4]) - before
    return {"seconds": time.time() - start, "CPU seconds": cpu, "MB": round(peak / 1e6)}


def resident(process):
    with suppress(psutil.NoSuchProcess):
        return sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
    return 0


def best_of_three(*arguments, **settings):
    return min((timed(*arguments, **settings) for _ in range(3)), key=lambda run: run["seconds"])


def answers(folder, release):
    """What a new user waits for, in this tree and in a release's."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", release], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder / "release")
    sw.Species.load(SPECIES).replace(name="Other", linf=82).save(folder / "other.toml")
    rows, usual = {}, ("predict", LENGTHS, "--species")
    for name, tree in ((release, folder / "release"), ("now", ROOT)):
        compileall.compile_dir(tree, quiet=2, rx=re.compile(r"[/\\]\."))  # As pip does.
        home = folder / f"store-{name}"
        place = {"tree": tree, "NUMBA_CACHE_DIR": str(folder / f"kernels-{name}")}
        rows[f"first answer, {name}"] = timed(home, *usual, SPECIES, **place)
        rows[f"a repeat, {name}"] = best_of_three(home, *usual, SPECIES, **place)
        rows[f"a new species, {name}"] = timed(home, *usual, folder / "other.toml", **place)
    rows[f"{MANY} species, now"] = timed(home, "predict", *many_species(folder), **place)
    rows["another Linf in the service, now"] = what_if(environment(home, **place))
    report("From installing to an answer", rows)


def many_species(folder):
    """Arguments for a survey of the example's ten years, resampled and scaled for each species."""
    rng, survey = np.random.default_rng(0), pd.read_csv(LENGTHS)
    scale, k = rng.choice([0.5, 1, 2], MANY), np.exp(rng.uniform(-2.5, -0.3, MANY))
    life = {"linf": 80 * scale, "k": k, "m": k * rng.uniform(1, 2, MANY), "l50": 40 * scale}
    table = pd.DataFrame({"species": [f"Fish {i}" for i in range(MANY)], **life})
    table.to_csv(folder / "species.csv", index=False)
    pd.concat(
        survey.assign(species=name, length=survey["length"] * x, count=rng.poisson(survey["count"]))
        for name, x in zip(table["species"], scale, strict=True)
    ).to_csv(folder / "many.csv", index=False)
    return folder / "many.csv", "--species", folder / "species.csv", "--by", "species"


def what_if(settings):
    """The median of twenty requests, each with a Linf that the service has not seen."""
    hake, seconds, cpu = sw.Species.load(SPECIES), [], []
    with service(settings) as (client, process):
        for step in range(21):
            species = tomli_w.dumps(hake.replace(linf=80.05 + step / 10).to_dict())
            files = {"file": ("l.csv", LENGTHS.read_bytes()), "species": ("s.toml", species)}
            start = time.perf_counter()
            client.post("/v1/predict", files=files).raise_for_status()
            seconds.append(time.perf_counter() - start)
            cpu.append(sum(process.cpu_times()[:2]))
        row = {"seconds": np.median(seconds[1:]), "CPU seconds": np.median(np.diff(cpu))}
        return row | {"MB": round(resident(process) / 1e6)}


def training(folder):
    LONG_LIVED.save(folder / "rockfish.toml")
    runs = {
        "the example hake, two workers": ("hake", SPECIES, 2),
        "the same, one worker": ("alone", SPECIES, 1),
        "M 0.05 and 100 ages": ("rockfish", folder / "rockfish.toml", 2),
    }
    rows = {
        work: timed(folder / home, "train", "--species", species, "--workers", workers)
        for work, (home, species, workers) in runs.items()
    }
    report("A default training, in an empty store", rows)


def scoring(folder):
    home, survey, rng = folder / "scoring", pd.read_csv(LENGTHS), np.random.default_rng(0)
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
    report("Scoring, whole process", rows)


def report(title, rows):
    show(title, pd.DataFrame.from_dict(rows, orient="index").rename_axis("work"), 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=Path, help="a folder with lbspr.json and lime.json")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--release", default="b6363dd", help="the commit to compare answers with")
    given = parser.parse_args()
    if "members" in given.only:
        member_speed.measure(given.reference)
    with tempfile.TemporaryDirectory() as folder:
        if "answers" in given.only:
            answers(Path(folder), given.release)
        for part in (training, scoring):
            if part.__name__ in given.only:
                timed(folder, "simulate", "--species", SPECIES, "--stocks", 1, "--features")
                part(Path(folder))


if __name__ == "__main__":
    main()
