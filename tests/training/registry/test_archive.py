import hashlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from ensemble import storage
from tests.training.registry.tiny import HAKE, LENGTHS, spoiled, tiny_training
from training.registry.archive import write_archive


@pytest.fixture
def exported(tmp_path):
    write_archive(tiny_training().ensemble, "hake", path := tmp_path / "hake.spawnwise")
    return path


def rewrite(path, change):
    """Change the members and the manifest, with checksums to match, as anyone could."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members[storage.MANIFEST])
    del manifest["checksum"]
    change(members, manifest)
    manifest["sha256"][storage.ARRAYS] = hashlib.sha256(members[storage.ARRAYS]).hexdigest()
    manifest["checksum"] = hashlib.sha256(json.dumps(manifest).encode()).hexdigest()
    members[storage.MANIFEST] = json.dumps(manifest)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def test_a_colleague_gets_the_same_numbers(stocked, run, tmp_path, monkeypatch):
    lengths = pd.read_csv(LENGTHS).query("year < 2019")
    ours = sw.predict(lengths, HAKE)
    monkeypatch.chdir(tmp_path)
    assert "hake-1.spawnwise" in run("models", "export", "hake").stderr
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path / "theirs"))
    assert run("models", "import", "hake-1.spawnwise").stdout == "hake/1\n"
    pd.testing.assert_frame_equal(sw.predict(lengths, HAKE), ours)
    assert "already has this model" in run("models", "import", "hake-1.spawnwise").stderr
    assert sw.import_model(sw.export_model("hake", tmp_path), "copy").label == "copy/1"


def test_a_worse_import_does_not_become_the_champion(stocked, exported, capsys):
    write_archive(spoiled(tiny_training().ensemble), "hake", exported)
    assert sw.import_model(exported).label == "hake/2"
    assert "hake/1 stays the champion" in capsys.readouterr().err


def test_an_import_does_not_take_the_name_of_other_assumptions(stocked, exported):
    rewrite(exported, lambda members, manifest: manifest["species"].update(linf=90))
    assert sw.import_model(exported).name.startswith("hake-")
    assert sw.load_model("hake").species == HAKE


def test_no_name_in_the_file_becomes_a_path(home, exported, tmp_path):
    extra = {
        "../outside.txt": "x",
        str(tmp_path / "absolute.txt"): "x",
        "MLmodel": "loader_module: theirs",
        "export.json": json.dumps({"format_version": 1, "name": "../../outside"}),
    }
    rewrite(exported, lambda members, manifest: members.update(extra))
    assert sw.import_model(exported).label == "hake/1"
    assert set(tmp_path.iterdir()) == {home, exported}
    assert not list(home.rglob("outside*"))
    assert "spawnwise.pyfunc" in next(home.rglob("MLmodel")).read_text()


def test_a_pickle_among_the_arrays_is_refused_unread(home, exported, tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    def pickled(members, manifest):
        names = np.load(io.BytesIO(members[storage.ARRAYS])).files
        np.savez(packed := io.BytesIO(), **dict.fromkeys(names, np.array([Marker()])))
        members[storage.ARRAYS] = packed.getvalue()

    rewrite(exported, pickled)
    with pytest.raises(sw.InputError, match="is damaged"):
        sw.import_model(exported)
    assert list(tmp_path.iterdir()) == [exported]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda z, m: m.update(format_version=9), "has model format 9"),
        (lambda z, m: z.update({"export.json": '{"format_version": 2}'}), "has export format 2"),
        (lambda z, m: z.pop("boosting.ubj"), "holds no boosting.ubj"),
        (lambda z, m: z.update({"boosting.ubj": "x"}), "boosting.ubj: its checksum"),
        (lambda z, m: m.update(design="newer"), "unknown design"),
        (lambda z, m: m.update(skill={}), "'stocks' is missing"),
        (lambda z, m: m["skill"]["estimators"]["lime"].update(mae="<b>"), "trained and tested"),
        (lambda z, m: m["species"].update(linf=-1), "linf is -1"),
        (lambda z, m: m["recipe"].update(steps=10**9), "out of range"),
        (lambda z, m: m["recipe"]["members"].update(other=["spr"]), "needs a member"),
        (lambda z, m: m["parts"]["scaler"].update(kind="os.system"), "is damaged"),
        (lambda z, m: m.update(blend=["absent"]), "is damaged"),
    ],
)
def test_a_bad_file_is_refused_by_name(home, exported, run, change, message):
    rewrite(exported, change)
    result = run("models", "import", exported)
    assert (result.exit_code, home.exists()) == (2, False)
    assert message in result.stderr
    assert str(exported) in result.stderr


def test_a_cut_oversized_or_missing_file_is_refused(home, exported, monkeypatch):
    monkeypatch.setattr(storage, "MOST_BYTES", 50_000)
    with pytest.raises(sw.InputError, match="unpacks to over"):
        sw.import_model(exported)
    exported.write_bytes(exported.read_bytes()[:5000])
    with pytest.raises(sw.InputError, match="is not an exported model"):
        sw.import_model(exported)
    with pytest.raises(sw.InputError, match="Check the path"):
        sw.import_model(exported.with_name("absent"))
