import numpy as np
import pytest

from models.errors import InputError
from models.mortality.total import fit_line

EDGES = np.arange(10.0, 21)


def test_the_interval_matches_tropfishr(reference):
    for dataset in reference("tropfishr")["datasets"]:
        mids, true = np.array(dataset["midpoints"]), dataset["true"]
        edges = np.append(mids, 2 * mids[-1] - mids[-2]) - (mids[1] - mids[0]) / 2
        counts = np.sum(dataset["counts"], axis=0, dtype=float)
        for case in dataset["catch_curve"]:
            between = mids[case["first"]], mids[case["last"]]
            line = fit_line(edges, counts, float(true["Linf"]), float(true["K"]), between)
            assert line.interval == pytest.approx(case["ci"])


@pytest.mark.parametrize(
    ("linf", "between", "cause"),
    [
        (40.0, (10, 20), "rises from 10 to 20 cm"),
        (40.0, (None, None), "keeps rising until 20 cm"),
        (40.0, (30, None), "chosen lengths"),
        (4.0, (None, None), "share a unit"),
    ],
)
def test_refuses(linf, between, cause):
    with pytest.raises(InputError, match=cause):
        fit_line(EDGES, 2.0 ** np.arange(10), linf, 0.5, between)
