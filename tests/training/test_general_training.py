import pytest

from training import fitting, general
from training.workers import Cores


class StoppedError(Exception):
    pass


def test_a_stopped_training_goes_on_to_the_same_model(tmp_path, monkeypatch):
    monkeypatch.setattr(general, "_SUMMARY_RATIO", 10)
    monkeypatch.setattr(general, "_PROBED_BLOCKS", 1)

    def stop(stage, done):
        if done > 0.6:
            raise StoppedError

    whole = general.train_general(workers=Cores(1), stocks=100).ensemble
    with pytest.raises(StoppedError):
        general.train_general(0, Cores(1), tmp_path, stop, stocks=100)
    for finished in ("summarise_blocks", "fit_layers"):
        monkeypatch.setattr(fitting, finished, lambda *given: pytest.fail("It was done again."))
    resumed = general.train_general(0, Cores(1), tmp_path, stocks=100).ensemble
    assert resumed.is_general
    assert resumed.weights == whole.weights
    assert not list(tmp_path.iterdir())
