import pytest

from models.errors import InputError
from spawnwise.plots.seasonal_growth import plot_seasonal_growth
from spawnwise.studies.seasonal_growth import study_seasonal_growth


def test_ages_see_a_season_that_is_there():
    table = study_seasonal_growth(4, stand_ins=["small"], strengths=[0, 0.8])
    fitted = table.set_index(["scenario", "c"])["fitted_c"]
    assert fitted["II", 0.8] == pytest.approx(0.8, abs=0.25)
    assert fitted["II", 0.8] > fitted["II", 0] + 0.25
    assert fitted["I", 0.8] == fitted["III", 0.8] == 0
    assert table.filter(like="_bias").abs().max().max() < 0.6
    panels = plot_seasonal_growth(table).axes
    assert len(panels) == 6 and "stand-in" in panels[0].get_ylabel()


def test_the_command_labels_its_stand_ins(run):
    result = run("study", "seasonal-growth", "--replicates", 1, "--stand-in", "large", "--c", 0.4)
    assert "made-up" in result.stderr
    assert [line.split()[2] for line in result.stdout.splitlines()[1:]] == ["I", "II", "III", "IV"]


def test_an_unknown_stand_in_is_refused():
    with pytest.raises(InputError, match="small-winter"):
        study_seasonal_growth(stand_ins=["cod"])
