"""Writes the stored examples of the present model format.

Run `python -m tests.training.registry.examples` when FORMAT_VERSION is raised. The examples of a
released format are never written again: users hold models like them. The model is a tiny general
one, so the store has a light version, and weights that no release ships.
"""

import os
import shutil
from pathlib import Path

import pandas as pd

import spawnwise as sw
from ensemble.storage import FORMAT_VERSION
from tests.training.registry.tiny import HAKE, LENGTHS
from training.general import train_general
from training.registry.archive import write_archive
from training.registry.files import scratch_folder

STORED = Path(__file__).parent / "stored"


def predictions(folder, **options):
    series = {name: folder / f"{name}.csv" for name in ("catch", "index")}
    cases = [{}, series]
    if folder.name != "format-1":
        cases.append(series | {"effort": "rising", "catch_from_start": True, "hindsight": True})
    tables = [sw.predict(folder / "lengths.csv", **options, **more) for more in cases]
    return pd.concat(tables, ignore_index=True).drop(columns="warnings")


def main():
    (folder := STORED / f"format-{FORMAT_VERSION}").mkdir(parents=True, exist_ok=True)
    for name in ("lengths.csv", "catch.csv", "index.csv"):
        table = pd.read_csv(LENGTHS.with_name(name))
        table[table["year"] < 2020].to_csv(folder / name, index=False, lineterminator="\n")
    HAKE.save(folder / "hake.toml")
    write_archive(
        train_general(stocks=100).ensemble.for_species(HAKE), "hake", folder / "hake.spawnwise"
    )
    with scratch_folder() as home:
        os.environ["SPAWNWISE_HOME"] = str(home)
        os.environ.pop("MLFLOW_TRACKING_URI", None)
        sw.import_model(folder / "hake.spawnwise")
        table = predictions(folder, species=HAKE)
        table.to_csv(folder / "predictions.csv", index=False, lineterminator="\n")
        (home / "mlflow.db.lock").unlink(missing_ok=True)
        shutil.make_archive(folder / "store", "zip", home)


if __name__ == "__main__":
    main()
