"""Dated lengths and a maturity length, to a species file, to SPR.

The error and coverage over many stocks are measured by `benchmarks.life_history_chain`.
"""

from dataclasses import replace

import numpy as np

import spawnwise as sw
from simulators.individuals import sample_catch, simulate_catch, true_spr
from simulators.life_history import draw_life_history
from spawnwise.studies.sun2018 import tables_of, train_and_predict
from training.studies.sun2018 import CROAKER


def test_a_simulated_stock_goes_from_dated_lengths_to_its_spr(run, rng, tmp_path):
    stock, times = replace(CROAKER, f=0.6), 2021 + np.arange(12) / 12
    fish = sample_catch(stock, simulate_catch(stock, 50_000, rng), times, 400, rng)
    lengths, growth, file = (tmp_path / name for name in ("fish.csv", "g.json", "croaker.toml"))
    tables_of(fish, 1.0, 0, rng)[0].to_csv(lengths, index=False)
    run("growth", lengths, "--replicates", 10, "--output", growth)
    known = "--name", "Croaker", "--l50", 14.75, "--max-age", 14
    run("species", "build", growth, *known, "--output", file)
    species = sw.Species.load(file)

    simulated = draw_life_history(species, 500, rng)
    assert np.corrcoef(np.log(simulated["linf"]), np.log(simulated["k"]))[0, 1] < -0.8
    found = train_and_predict(sw.read_lengths(lengths), species, stocks=200, seed=0)
    low, high = found.interval()
    assert low < true_spr(stock, rng) < high
