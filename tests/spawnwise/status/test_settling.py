import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import FOLDER, LENGTHS, SPECIES
from spawnwise.status.settling import closing, next_steps
from spawnwise.status.wording import finding

HAKE = sw.Species.load(SPECIES)
RECENT = pd.read_csv(LENGTHS).query("year >= year.max() - 2")


@pytest.fixture(scope="module")
def assess(general_model):
    return lambda species=HAKE, **given: sw.assess(RECENT, model=general_model(species), **given)


def test_each_answer_is_the_one_that_stating_the_fact_gives(assess):
    answers = sw.what_if(assess())
    assert len(answers) == len(answers[["spr", "spr_low", "spr_high"]].drop_duplicates()) == 5
    for row in answers.itertuples():
        if row.fact == "effort":
            stated = assess(effort=row.value)
        else:
            stated = assess(HAKE.replace(gear={"shape": row.value}))
        last = stated.table[["spr", "spr_low", "spr_high"]].iloc[-1].tolist()
        assert last == pytest.approx([row.spr, row.spr_low, row.spr_high], abs=2e-4)
        assert row.fact not in {*sw.what_if(stated).fact, *sw.what_would_settle(stated).fact}


def test_the_terminal_and_the_api_give_the_top_item(assess):
    assessment = assess()
    ranked = sw.what_would_settle(assessment)
    assert set(ranked["fact"]) == {"effort", "catch", "linf", "m_over_k", "gear", "fish"}
    assert ranked["expected_width"].is_monotonic_increasing
    top, (step,) = ranked.iloc[0], next_steps(assessment)
    said = closing(assessment.stocks[0], 0.3, 0.4)
    widths = f"from a width of {top.width:.2f} to about {top.expected_width:.2f}."
    assert said.startswith(finding(assessment.table.iloc[-1])) and said.endswith(widths)
    assert step["fact"] == top.fact and step["sentence"].endswith(widths)
    assert "catch" not in set(sw.what_would_settle(assess(catch=FOLDER / "catch.csv")).fact)
