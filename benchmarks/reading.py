"""CPU time and peak memory of reading, each case in a process of its own.

Run `python -m benchmarks.reading`. It writes about 400 MB of temporary files.
"""

import multiprocessing
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from models.errors import InputError
from spawnwise.readers import read_lengths
from spawnwise.species import Species

HAKE = Species(name="Hake", linf=80, k=0.2, m=0.3, l50=42)
MILLION, GROUPS = 1_000_000, 5_000


def survey(rows):
    """One fish a row, with a date, a station, a sex and a weight."""
    rng = np.random.default_rng(0)
    length = rng.gamma(16, 2.5, rows).round(1)
    days = pd.date_range("2010-01-01", "2019-12-31").strftime("%Y-%m-%d")
    return pd.DataFrame(
        {
            "fish": np.arange(rows),
            "date": pd.Categorical.from_codes(rng.integers(0, len(days), rows), days),
            "station": rng.integers(0, GROUPS, rows),
            "sex": pd.Categorical.from_codes(rng.integers(0, 2, rows), ["F", "M"]),
            "length": length,
            "weight": (length**3 / 100).round(),
        }
    )


def read(path):
    read_lengths(path).composition(HAKE)


def read_groups(path):
    for group in read_lengths(path, by="station").groups().values():
        group.composition(HAKE)


def measure(task, path):
    """CPU seconds, peak MB, and whether the file was refused."""
    process, done, peak = psutil.Process(), threading.Event(), [0]

    def watch():
        while not done.wait(0.02):
            peak[0] = max(peak[0], process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start, outcome = time.process_time(), "read"
    try:
        task(path)
    except InputError:
        outcome = "refused"
    done.set()
    return time.process_time() - start, max(peak[0], process.memory_info().rss) / 1e6, outcome


def cases(folder):
    """Each case's name, task and file. A file is written just before its turn."""
    path = folder / "fish.csv"
    for rows in (MILLION // 10, MILLION):
        survey(rows).to_csv(path, index=False)
        yield f"{rows:,} rows", read, path
    yield "the same, by pandas alone", pd.read_csv, path
    yield f"the same, in {GROUPS:,} groups", read_groups, path
    header, _, body = path.read_bytes().partition(b"\n")
    path.write_bytes(b"Survey of hake\n" + header + b"\n" + body)
    yield "the same, under a title", read, path
    path.write_bytes(header + b"\n" + body * 5)
    yield "5,000,000 rows", read, path
    path.write_bytes(header + b"\n" + body * 5 + b"0,2019-01-01,1,F,1e12,1\n")
    yield "the same, ending in a length of 1e12", read, path
    path.write_bytes(header + b"\n" + body * 7)
    yield "over 200 MB", read, path
    path.write_bytes(b"length\n" + b"30\n" * 6 * MILLION)
    yield "6,000,000 rows", read, path
    path.write_text(f"year,{','.join(map(str, range(100_000)))}\n2020{',1' * 100_000}\n")
    yield "100,000 bins", read, path


def main():
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, task, path in cases(Path(folder)):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, megabytes, outcome = pool.apply(measure, (task, path))
            results[name] = seconds
            print(f"{name:40}{outcome:9}{seconds:6.2f} s{megabytes:7.0f} MB", flush=True)
    million = results["1,000,000 rows"]
    print(f"Ten times the rows cost {million / results['100,000 rows']:.1f} times as much.")
    print(f"Reading costs {million / results['the same, by pandas alone']:.1f} times pandas alone.")


if __name__ == "__main__":
    main()
