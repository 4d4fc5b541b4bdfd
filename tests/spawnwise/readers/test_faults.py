"""Made-up files, each with the quirk of a public one, and the results that are right for them."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

FAULTS = Path(__file__).with_name("faults")
CASES = json.loads((FAULTS / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_a_quirk_gives_the_right_result(run, case):
    expect, command = case["expect"], case.get("command", "read")
    form = "csv" if command == "read" else "table"
    result = run(command, FAULTS / case["file"], *case["args"], "--format", form)
    assert result.exit_code == (2 if "error_mentions" in expect else 0), result.stderr
    for words in expect.get("error_mentions", []) + expect.get("note_mentions", []):
        assert words in result.stderr
    for words in expect.get("note_must_not_mention", []) + expect.get(
        "output_must_not_mention", []
    ):
        assert words not in result.output
    if "dates" in expect:
        assert f"({expect['dates']} dates)" in result.stderr
    if "fish" in expect:
        table = pd.read_csv(io.StringIO(result.stdout))
        assert table["count"].sum() == pytest.approx(expect["fish"], abs=0.01)
        assert table["year"].unique().tolist() == expect["years"]
        mean = np.average(table["length"], weights=table["count"])
        assert mean == pytest.approx(expect["mean_cm"], abs=0.001)
