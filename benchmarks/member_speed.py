"""The members' speed, beside the R packages if they are installed, or else the NumPy twins."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import spawnwise as sw
from benchmarks.tables import show
from models.member import Settings
from models.members import members
from simulators.han2021 import draw_han2021
from tests import twins

BATCH = 10
_VALUES = ("linf", "k", "t0", "m", "l50", "l95", "cv_linf", "max_age", "lw_a", "lw_b")


def cases(reference):
    """Each kind of work, with its member and its (data, species) pairs."""
    pomfret = sw.Species.load("pampus-argenteus")
    drawn = draw_han2021(pomfret, np.random.default_rng(0), scenario="oneway")

    def simulated(years):
        return [(twins.stock(drawn.edges[1:] - 0.5, c[-years:]), pomfret) for c in drawn.counts[:3]]

    one_year, ten_years = simulated(1), simulated(10)
    if reference:
        lbspr, lime = (
            json.loads((reference / f"{n}.json").read_bytes()) for n in ("lbspr", "lime")
        )
        one_year = [twins.reference_case(case) for case in lbspr["cases"]]
        alone = [case for case in lime["cases"] if not {"catch", "index"} & set(case)]
        ten_years = [twins.reference_case(case) for case in alone if len(case["counts"]) == 10]
    batches = [
        (twins.stock(data.lengths.mids, np.tile(data.lengths.counts, (BATCH, 1))), species)
        for data, species in one_year
    ]
    return {
        f"LB-SPR, {BATCH} years in a batch": ("lbspr", batches),
        "LIME, 10 years": ("lime", ten_years),
        "LIME, 20 years": ("lime", simulated(20)),
    }


def has_r():
    check = ["Rscript", "-e", "library(LBSPR); library(LIME)"]
    return shutil.which("Rscript") and not subprocess.run(check, capture_output=True).returncode


def in_r(member, pairs):
    """Seconds and the last year's SPR for each case, of which the first is run once to warm up."""
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for i, (data, species) in enumerate([pairs[0], *pairs], 1):
            table = np.vstack([data.lengths.mids, data.lengths.counts])
            np.savetxt(folder / f"{i}.csv", table, delimiter=",")
            rows.append({"member": member} | {key: getattr(species, key) for key in _VALUES})
        pd.DataFrame(rows).to_csv(folder / "cases.csv", index=False)
        script = Path(__file__).with_name("peers.R")
        subprocess.run(["Rscript", script, folder], check=True, capture_output=True)
        return pd.read_csv(folder / "times.csv").to_numpy()[1:].T


def in_numpy(member, pairs):
    results = []
    for data, species in pairs:
        start = time.perf_counter()
        if member == "lime":
            spr = twins.Lime(data, species).fit()
        else:
            spr = [twins.fit_lbspr(data, species) for _ in data.lengths.years][-1]
        results.append((time.perf_counter() - start, spr))
    return np.array(results).T


def ours(member, pairs, thorough):
    results = []
    for data, species in pairs:
        times = []
        for _ in range(3):
            start = time.perf_counter()
            fit = members()[member].fit(data, species, Settings(thorough=thorough))
            times.append(time.perf_counter() - start)
        results.append((np.median(times), fit.estimates["spr"][-1]))
    return np.array(results).T


def measure(reference):
    baseline, peer = ("R", in_r) if has_r() else ("the NumPy twin", in_numpy)
    rows = {}
    for work, (member, pairs) in cases(reference).items():
        # The twin of LIME takes a minute or so for one long series.
        pairs = pairs[:1] if peer is in_numpy and member == "lime" else pairs
        print(f"{work}, beside {baseline}", file=sys.stderr)
        seconds, their_spr = peer(member, pairs)
        for thorough in (False, True) if member == "lime" else (False,):
            our_seconds, spr = ours(member, pairs, thorough)
            rows[work + ", from four starts" * thorough] = {
                "cases": len(pairs),
                f"{baseline}, ms": round(1000 * np.median(seconds)),
                "ours, ms": f"{1000 * np.median(our_seconds):.1f}",
                "times faster": round(np.median(seconds / our_seconds)),
                "median gap in SPR": np.nanmedian(np.abs(spr - their_spr)),
            }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("work")
    show(f"Medians on one core, beside {baseline}", table, 4)
