from training.studies.sun2018_rules import compare_rules


def test_the_papers_pattern_comes_out():
    table = compare_rules(replicates=25).set_index(["rule", "workflow"])
    assert table[["safe", "low_b", "high_f", "low_b_high_f"]].sum(axis=1).round(9).eq(100).all()
    assert table.loc[("EtargetLopt", 3), "paper_safe"] == 52.5
    for rule in ("minlenLopt1", "EtargetLopt"):
        smaller_lopt, larger_lopt = table.loc[(rule, 1)], table.loc[(rule, 6)]
        assert larger_lopt["safe"] >= smaller_lopt["safe"]
        assert larger_lopt["low_b_high_f"] < smaller_lopt["low_b_high_f"]
        assert larger_lopt["b_over_bmsy"] < table.loc["slotlim", "b_over_bmsy"].min()
    assert table.loc[("slotlim", 1)].equals(table.loc[("slotlim", 4)])
