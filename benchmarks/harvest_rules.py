"""Steering by the ensemble against steering by LB-SPR, inside and outside the training range.

Run `python -m benchmarks.harvest_rules`.
"""

import argparse
import logging
import time

import pandas as pd

from ensemble.general import shipped
from simulators.harvest.performance import RISK_YEARS, scores
from spawnwise.advice.harvest import evaluate_rules
from spawnwise.formats import to_table
from spawnwise.registry.models import Model
from spawnwise.species import as_species

RULES = ("no-change", "lbspr", "ensemble")
TARGET, LIMIT = 0.4, 0.3
POMFRET = as_species("pampus-argenteus")
WITH_GEAR = POMFRET.replace(gear={"shape": "flat-topped", "sl50": [10, 14]})
SMALL_DOME = {"shape": "domed", "sl50": [5, 8]}


def longer(species, ratio):
    """Linf and L50 off by about 3.7 SDs of training's Linf, in every stock alike."""
    lengths = {name: ratio * getattr(species, name) for name in ("linf", "l50", "l95")}
    return species.replace(**lengths, uncertainty={"linf": 0.0})


def dying(species, ratio):
    """M/K off by 3.5 SDs of training's, in every stock alike."""
    return species.replace(m=ratio * species.m, uncertainty={"m_over_k": 0.0})


# What the rules are told, and then the truths that they meet.
TRUTHS = {
    POMFRET: {
        "inside, gear unknown": POMFRET,
        "Linf 20% longer": longer(POMFRET, 1.2),
        "Linf 17% shorter": longer(POMFRET, 1 / 1.2),
        "M/K halved": dying(POMFRET, 0.5),
        "M/K doubled": dying(POMFRET, 2.0),
    },
    WITH_GEAR: {
        "inside, gear stated": WITH_GEAR,
        "finer, domed gear": WITH_GEAR.replace(gear=SMALL_DOME),
        "that gear, and Linf 20% longer": longer(WITH_GEAR, 1.2).replace(gear=SMALL_DOME),
    },
}


def compare(trials):
    """A row for each score: every rule's mean, then ensemble less LB-SPR with its paired SE."""
    by_rule = {
        name: scores(trial, LIMIT).assign(
            miss_of_target=abs(trial.spr[:, -RISK_YEARS:].mean(axis=1) - TARGET)
        )
        for name, trial in trials.items()
    }
    gain = by_rule["ensemble"] - by_rule["lbspr"]
    table = pd.DataFrame({name: each.mean() for name, each in by_rule.items()})
    table = table.assign(difference=gain.mean(), se=gain.sem())
    return table.loc[["p_spr_below_limit", "relative_yield", "miss_of_target"]]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    options = parser.parse_args()
    logging.getLogger("spawnwise").setLevel(logging.WARNING)
    tables, taken = {}, 0.0
    for told, truths in TRUTHS.items():
        model = Model(shipped().for_species(told), "general", 0, told)
        start = time.process_time()
        for name, truth in truths.items():
            settings = {"replicates": options.replicates, "true_species": truth, "model": model}
            tables[name] = compare(evaluate_rules(told, RULES, **settings).trials)
        taken += time.process_time() - start
    for score, rows in pd.concat(tables, names=["truth", "score"]).groupby("score", sort=False):
        print(f"{score}\n{to_table(rows.droplevel('score').reset_index())}")
    each = taken / len(tables) / options.replicates
    print(f"2,000 replicates of the three rules would take {2000 * each:.0f} s of CPU time.")


if __name__ == "__main__":
    main()
