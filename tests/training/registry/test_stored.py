"""Models and stores that earlier releases wrote must open, and give the numbers that they gave.

If this fails after a change to the members or the features, stored models would be fed other
inputs than they learned from. Keep the old behaviour for them, under a new FORMAT_VERSION.
"""

import shutil

import pandas as pd
import pytest

import spawnwise as sw
from ensemble.storage import FORMAT_VERSION
from tests.training.registry.examples import STORED, predictions
from training.registry.errors import StoreError

FORMATS = [STORED / f"format-{version}" for version in range(1, FORMAT_VERSION + 1)]
each_format = pytest.mark.parametrize("folder", FORMATS, ids=[folder.name for folder in FORMATS])


def check(folder):
    expected = pd.read_csv(folder / "predictions.csv")
    found = predictions(
        folder, species=folder / "hake.toml", model=sw.find_model(folder / "hake.toml")
    )
    # The optimisers' last digits differ between processors, and a tree can turn on them.
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False, atol=0.003)


@each_format
def test_an_exported_model_imports(home, folder):
    assert sw.import_model(folder / "hake.spawnwise").label == "hake/1"
    check(folder)


@each_format
def test_a_store_opens(home, folder):
    shutil.unpack_archive(folder / "store.zip", home)
    assert sw.find_model(folder / "hake.toml").label == "hake/1"
    check(folder)


@each_format
def test_a_store_takes_changes(home, folder, pyfunc):
    shutil.unpack_archive(folder / "store.zip", home)
    try:
        sw.promote_model("hake/1", "kept")
    except StoreError as error:
        if "newer MLflow" in str(error):
            pytest.skip("this MLflow is older than the one that wrote the example")
        raise
    found = pyfunc("models:/hake@kept").predict(pd.read_csv(folder / "lengths.csv"))
    expected = pd.read_csv(folder / "predictions.csv")["spr"][: len(found)]
    assert set(found["model"]) == {"hake/1"}
    assert found["spr"].tolist() == pytest.approx(expected.tolist(), abs=0.003)
