"""The general model beside one trained for each of eight very different species."""

import argparse

import pandas as pd

from benchmarks.tables import show
from benchmarks.trials import held_out
from ensemble.general import shipped
from models.species import Species
from training.evaluation import scores, try_on
from training.fitting import train_ensemble
from training.plan import Plan

SPECIES = (
    Species("anchovy", linf=11, k=1.8, m=2.7, l50=7),
    Species("sardine", linf=22, k=0.55, m=0.8, l50=13.5),
    Species("pomfret", linf=30.4, k=0.25, m=1.1, l50=8),
    Species("hake", linf=80, k=0.18, m=0.27, l50=40),
    Species("snapper", linf=70, k=0.3, m=0.1, l50=55),
    Species("tuna", linf=190, k=0.4, m=0.7, l50=100),
    Species("rockfish", linf=65, k=0.06, m=0.04, l50=42),
    Species("shark", linf=420, k=0.035, m=0.07, l50=340),
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, help="as in `spawnwise train`")
    parser.add_argument("--test", type=int, default=1500, help="stocks to score")
    parser.add_argument("--seed", type=int, default=0)
    given, rows = parser.parse_args(), {}
    for species in SPECIES:
        own = train_ensemble(Plan(species, stocks=given.stocks, seed=given.seed)).ensemble
        stocks = held_out(given, own)
        general, trained = (
            try_on(model, stocks) for model in (shipped().for_species(species), own)
        )
        rows[species.name] = {
            "K": species.k,
            "M/K": species.m_over_k,
            "general": scores(general)["mae"],
            "its own": scores(trained)["mae"],
            "LB-SPR": scores(general, "lbspr")["mae"],
            "covered": scores(general)["coverage"],
        }
    show("MAE, and the general model's coverage", pd.DataFrame(rows).T.rename_axis("species"))


if __name__ == "__main__":
    main()
