"""CPU time and peak memory of reading, and how well a wrong unit is caught.

Run `python -m benchmarks.reading`. Each file is read in a process of its own; the largest
temporary file has 240 MB.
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
from spawnwise.species import Species, built_in_species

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


def outcome_in(table, species, cm_per_unit, unit):
    """What becomes of lengths that are written in one unit and read as `unit`."""
    written = table.assign(length=table["length"] / cm_per_unit)
    try:
        notes = read_lengths(written, unit=unit).composition(species)[1]
    except InputError:
        return "refused"
    return "warned" if any("Check the unit" in note for note in notes) else "passed"


def wrong_units(blocks=4):
    from simulators.realistic import draw_realistic

    ways = {"cm, rightly": (1, None), "mm as cm": (0.1, None), "inches as cm": (2.54, None)}
    ways |= {"cm as mm": (1, "mm"), "cm as inches": (1, "in")}
    outcomes = []
    rng = np.random.default_rng(0)
    for species in (HAKE, *built_in_species().values()) * blocks:
        stocks = draw_realistic(species, rng)
        for stock in range(len(stocks)):
            lengths = stocks.data(stock).lengths
            table = pd.DataFrame({"length": lengths.mids, "count": lengths.counts[-1]})
            outcomes.append({name: outcome_in(table, species, *way) for name, way in ways.items()})
    shares = pd.DataFrame(outcomes).apply(pd.Series.value_counts, normalize=True).fillna(0)
    print(f"\nOne year of each of {len(outcomes)} simulated stocks, in per cent:")
    print((100 * shares.T).round(1))


def time_and_memory():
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
    time_and_memory()
    wrong_units()
