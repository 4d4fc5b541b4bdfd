"""Management strategy evaluation: harvest rules tried on simulated stocks of a species."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ensemble.model import Ensemble
from models.errors import InputError
from models.species import Species
from simulators.harvest import performance
from simulators.harvest.fisheries import Conditions, draw_fisheries
from simulators.harvest.loop import Procedure, Trial, evaluate
from simulators.harvest.rules import SIMPLE_RULES, Adviser, Assessor, Rule, Steering, one_by_one
from spawnwise.console import note, progress_bar
from spawnwise.formats import to_table
from spawnwise.species import as_species, species_for
from training.steering import ensemble_assessor, lbspr_assessor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BUILT_IN = (*SIMPLE_RULES, "lbspr", "ensemble")
_WORTH_A_NOTE = 0.05


@dataclass(frozen=True, eq=False)
class RuleEvaluation:
    """`table` has each rule's Kobe shares, yield and risks; `trajectories` its medians by year.

    A column that ends in `_se` is a Monte Carlo standard error, NaN with one replicate.
    `trials` holds each rule's arrays by replicate and year. Replicates pair up across rules.
    """

    table: pd.DataFrame
    trajectories: pd.DataFrame
    trials: Mapping[str, Trial]
    limit: float
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return {
            "rules": self.table.to_dict("records"),
            "replicates": len(next(iter(self.trials.values())).spr),
            "limit": self.limit,
            "notes": list(self.notes),
            "trajectories": self.trajectories.to_dict("records"),
        }

    def summary(self) -> str:
        """The table for people: a column for each rule, and each figure with its error."""
        names = [name for name in self.table if f"{name}_se" in self.table]
        columns = {
            row["rule"]: [_with_error(row[name], row[f"{name}_se"]) for name in names]
            for row in self.table.to_dict("records")
        }
        return to_table(pd.DataFrame(columns, index=pd.Index(names, name="")).reset_index())

    def plot(self) -> "Figure":
        """A Kobe plot for each rule, the trajectories, and yield against risk."""
        from spawnwise.plots.harvest import plot_evaluation

        return plot_evaluation(self.table, self.trajectories, self.trials, self.limit)


def evaluate_rules(
    species: Any,
    rules: Iterable[str | Rule] | Mapping[str, str | Rule] = BUILT_IN,
    *,
    replicates: int = 200,
    conditions: Conditions | None = None,
    true_species: Any = None,
    model: Any = None,
    target: float = 0.4,
    limit: float = 0.3,
    risk: float = 0.1,
    seed: int = 0,
) -> RuleEvaluation:
    """Try harvest rules in a closed loop, all on the same stocks and random draws.

    A rule is a built-in name, or a function from an `Observed` to an `Advice` or to a multiple of
    the first effort. Rules are told `species`; stocks are drawn around `true_species`, by default
    the same. The `ensemble` rule uses `model`, or else the species' champion, trained if need be.
    It and `lbspr` aim at `target`, and cut effort while P(SPR < `limit`) is over `risk`.
    """
    trial = "A trial of harvest rules"
    species, conditions = species_for(species, trial), conditions or Conditions()
    truth = species if true_species is None else species_for(true_species, trial)
    if replicates < 1:
        raise InputError(f"replicates is {replicates}. Give 1 or more.")
    if not 0 < limit <= target < 1:
        raise InputError(f"The limit ({limit:g}) must not be above the target ({target:g}).")
    if not 0 < risk < 1:
        raise InputError(f"The accepted risk is {risk:g}. Give a chance such as 0.1.")
    rules = _named(rules)
    if model is not None and "ensemble" not in rules.values():
        raise InputError("A model serves only the ensemble rule. Add that rule, or drop --model.")
    steer = partial(Steering, target=target, accepted_risk=risk)
    procedures = {
        name: Procedure(_adviser(rule, species, model, limit, steer), species)
        for name, rule in rules.items()
    }
    with progress_bar() as progress:
        draw = partial(draw_fisheries, truth, conditions)
        trials = evaluate(draw, procedures, conditions, replicates, seed, progress)
    errors = pd.DataFrame(_standard_errors(trial, limit) for trial in trials.values())
    table = performance.summary(trials, limit).join(errors.add_suffix("_se"))
    notes = tuple(_notes(next(iter(trials.values()))))
    for text in notes:
        note(text)
    return RuleEvaluation(table, performance.trajectories(trials), trials, limit, notes)


def _standard_errors(trial: Trial, limit: float) -> pd.Series:
    """Replicates are independent but their years are not, so each replicate counts once."""
    shares = pd.DataFrame(map(performance.kobe_shares, trial.b_over_bmsy, trial.f_over_fmsy))
    return shares.join(performance.scores(trial, limit)).sem()


def _with_error(value: float, error: float) -> str:
    return f"{value:.3f}" if pd.isna(error) else f"{value:.3f} ±{error:.3f}"


def _notes(trial: Trial) -> Iterator[str]:
    if (no_peak := trial.no_peak.mean()) >= _WORTH_A_NOTE:
        yield (
            f"In {no_peak:.0%} of the stocks yield never peaks, so the highest F that is simulated "
            "stands in for FMSY. The risk in SPR does not depend on that."
        )


def _named(rules: Any) -> dict[str, str | Rule]:
    """Each rule under its name. Every name is checked before any model is trained."""
    if not isinstance(rules, Mapping):
        listed = [rules] if isinstance(rules, str) or callable(rules) else list(rules)
        checked = [rule if callable(rule) else _built_in(rule) for rule in listed]
        rules = {r if isinstance(r, str) else getattr(r, "__name__", "own"): r for r in checked}
        if len(rules) < len(listed):
            raise InputError("Two rules have the same name. Drop one, or name them in a mapping.")
    if not rules:
        raise InputError(f"No rule is given. Choose from: {', '.join(BUILT_IN)}.")
    return {name: rule if callable(rule) else _built_in(rule) for name, rule in rules.items()}


def _built_in(name: Any) -> str:
    known, key = {rule.lower(): rule for rule in BUILT_IN}, str(name).lower()
    if key not in known:
        near = difflib.get_close_matches(key, known, n=1)
        hint = f"Did you mean {known[near[0]]}?" if near else f"Choose from: {', '.join(BUILT_IN)}."
        raise InputError(f"There is no rule named {name!r}. {hint}")
    return known[key]


def _adviser(
    rule: str | Rule,
    species: Species,
    model: Any,
    limit: float,
    steer: Callable[[Assessor], Adviser],
) -> Adviser:
    if callable(rule):
        return one_by_one(rule)
    if rule in SIMPLE_RULES:
        return one_by_one(SIMPLE_RULES[rule])
    if rule == "lbspr":
        return steer(lbspr_assessor(limit))
    return steer(ensemble_assessor(_ensemble(species, model), limit))


def _ensemble(species: Species, model: Any) -> Ensemble:
    from spawnwise.registry.choosing import model_for
    from spawnwise.registry.models import load_model
    from spawnwise.status.suiting import check_match

    chosen = load_model(model) if isinstance(model, str) else model or model_for(species)
    check_match(as_species(species), chosen, None)
    note(f"The ensemble rule uses the model {chosen.label}.")
    return chosen.ensemble
