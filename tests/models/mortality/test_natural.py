import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.mortality.natural import combine, estimates


def test_matches_tropfishr(reference):
    for case in (dataset["M"] for dataset in reference("tropfishr")["datasets"]):
        inputs = {"linf": case["Linf"], "k": case["K"], "max_age": case["tmax"]}
        found = estimates(inputs | {"temperature": case["temp"]})
        ours = [found[name] for name in ("then_longevity", "then_growth", "pauly", "hoenig")]
        theirs = [case[name] for name in ("then_tmax", "then_growth", "pauly", "hoenig_fish")]
        assert ours == pytest.approx(theirs, abs=5e-4)
        schooling = estimates(inputs | {"temperature": case["temp"]}, schooling=True)["pauly"]
        assert schooling == pytest.approx(case["pauly_schooling"], abs=5e-4)


def test_only_the_estimators_that_the_inputs_allow():
    found = estimates({"k": 0.4, "maturity_age": 3.0, "linf": None})
    assert found == pytest.approx({"jensen_k": 0.6, "jensen_maturity": 0.55})


def test_one_estimator_keeps_its_own_error():
    assert combine({"hamel_cope": estimates({"max_age": 10})["hamel_cope"]}) == pytest.approx(
        (0.54, 0.31)
    )


@given(st.floats(1, 100), st.floats(5, 300), st.floats(0.05, 3))
def test_the_combined_value_lies_among_the_estimates_and_is_no_surer(max_age, linf, k):
    found = estimates({"max_age": max_age, "linf": linf, "k": k})
    m, sd = combine(found)
    assert np.min(list(found.values())) <= m <= np.max(list(found.values()))
    assert sd >= 0.31
