"""The report's shortcuts for a wrong Linf or M/K, against a model trained for each case.

Run `python -m benchmarks.sensitivity`. It makes five small trainings, in a temporary store.
"""

import os
import tempfile

import spawnwise as sw
from benchmarks.tables import show
from spawnwise.example import LENGTHS, SPECIES
from spawnwise.report.evidence import Evidence

STOCKS = 1000


def scored(species):
    return Evidence(sw.assess(LENGTHS, species, model=sw.train(species, stocks=STOCKS)).stocks[0])


def main():
    hake = sw.Species.load(SPECIES)
    given = scored(hake)
    cases = given.cases.rename(columns={"spr": "shortcut"})
    changes = [
        {"linf": value} if case.startswith("Linf") else {"m": round(value * hake.k, 6)}
        for case, value in zip(cases["case"], cases["value"], strict=True)
    ]
    cases["trained again"] = [scored(hake.replace(**change)).latest["spr"] for change in changes]
    show(f"The example's last SPR, {given.latest['spr']:.2f} as given", cases, decimals=2)


if __name__ == "__main__":
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["SPAWNWISE_HOME"] = home
        main()
