import numpy as np
import pytest

from models.growth.samples import Samples


@pytest.fixture(scope="session")
def tropfishr(reference):
    """Each reference dataset, with its samples."""
    pairs = []
    for dataset in reference("tropfishr")["datasets"]:
        mids = np.array(dataset["midpoints"])
        edges = np.append(mids, 2 * mids[-1] - mids[-2]) - (mids[1] - mids[0]) / 2
        times, counts = np.array(dataset["decimal_dates"]), np.array(dataset["counts"], float)
        pairs.append((dataset, Samples(edges, times, counts)))
    return pairs
