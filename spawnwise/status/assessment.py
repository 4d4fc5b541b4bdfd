"""The main job: lengths and a life history in, SPR with its interval and status out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import pandas as pd

from ensemble.features import fit_members, prepare
from models.aliases import Progress
from models.composition import Composition
from models.errors import InputError
from models.member import Fit, StockData
from spawnwise.console import note, progress_bar, warn
from spawnwise.readers import Lengths
from spawnwise.registry.choosing import models_for
from spawnwise.registry.models import Model, load_model
from spawnwise.species import Species, load_species_or_table
from spawnwise.status.compiling import compile_ahead
from spawnwise.status.history import LENGTHS_ALONE, History, sees_change
from spawnwise.status.inputs import Survey, read_survey
from spawnwise.status.scoring import ROWS_IN_TASK, score
from spawnwise.status.suiting import Suited, check_inputs, check_match, suit
from spawnwise.status.warnings import SENTENCES
from spawnwise.status.wording import SAME_LENGTHS, SAMPLES, model_caveats

FAILED = "failed"
_MOST_NOTES = 20


@dataclass(frozen=True, eq=False)
class ScoredStock:
    """One stock of an assessment, with its own rows of the table.

    `species` and `data` are as the model saw them. `doubts` are those `notes` that are warnings.
    """

    label: Any
    species: Species
    data: StockData
    notes: tuple[str, ...]
    model: Model
    rows: pd.DataFrame
    doubts: tuple[str, ...] = ()

    @property
    def sees_change(self) -> bool:
        """False from lengths alone, which cannot show a recent change in fishing."""
        return sees_change(self.data)

    def fits(self, year: int | None = None) -> tuple[dict[str, Fit], Composition]:
        """The members' fits up to a year, by default the last, and the lengths they were given."""
        ensemble = self.model.ensemble
        prepared = prepare(self.data, self.species.linf, ensemble.format_version)
        year = int(self.data.lengths.years[-1]) if year is None else year
        return fit_members(prepared, year, ensemble.species, ensemble.recipe), prepared.lengths


@dataclass(frozen=True, eq=False)
class Assessment:
    """The result of `assess`.

    `table` is what `predict` returns. `failures` gives the reason for each group that could not be
    scored, and `notes` says what was read and assumed.
    """

    table: pd.DataFrame
    stocks: list[ScoredStock]
    failures: dict[Any, str]
    notes: tuple[str, ...]
    lengths: Lengths
    limit: float
    target: float
    hindsight: bool = False

    @property
    def warnings(self) -> dict[str, str]:
        """The sentence for each warning in the table."""
        scored = self.table.loc[self.table["status"] != FAILED, "warnings"].unique()
        raised = {name for names in scored for name in names.split(";")}
        return {name: sentence for name, sentence in SENTENCES.items() if name in raised}


def predict(lengths: Any, species: Any = None, **options: Any) -> pd.DataFrame:
    """SPR for each group and sampled year, from the data up to that year.

    Takes what `assess` takes and returns its table. Notes and warnings go to standard error.
    """
    assessment = assess(lengths, species, **options)
    tell(assessment)
    return assessment.table


def assess(
    lengths: Any,
    species: Any = None,
    *,
    model: Model | str | None = None,
    catch: Any = None,
    index: Any = None,
    catch_from_start: bool = False,
    effort: Any = None,
    fleet_catch: Any = None,
    hindsight: bool = False,
    limit: float = 0.3,
    target: float = 0.4,
    sample: str | None = None,
    register: bool = True,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Assessment:
    """Score lengths, and keep all that a report needs.

    `lengths` is anything that `read_lengths` takes, with its keywords (`by`, `unit`, ...).
    `species` is a `Species`, a built-in name, a species file or a table of species; `model` names
    a registered model instead. `sample` is "catch" or "survey", and overrules the species' own.

    `catch`, `index` and `effort` are series by year: a file, a DataFrame or a mapping. The catch is
    all fleets', in weight, and `catch_from_start` says that it begins with the fishery. `effort`
    may also be "steady", "rising" or "falling". `fleet_catch` (fleet, year, and catch or number)
    weights the fleets' lengths. With `hindsight`, every year is scored from all the data.

    A version for the species is kept in the registry, unless `register` is false.
    """
    check_thresholds(limit, target)
    chosen = load_model(model) if isinstance(model, str) else model
    if species is None and chosen is None:
        raise InputError("No species was given. Add --species, or name a model with --model.")
    given = load_species_or_table(chosen.species if species is None and chosen else species)
    history = History(catch, index, effort, fleet_catch, catch_from_start, reading)
    if chosen:
        check_match(given, chosen, sample)
        check_inputs(chosen, history.given, hindsight)
    survey = read_survey(lengths, given, history, reading, sample)
    if chosen:
        models = [chosen] * len(survey.species)
    else:
        running: dict[str, Any] = {"scheduler": scheduler, "workers": workers, "progress": progress}
        models = models_for(survey.species, register=register, **running)
    return assess_survey(survey, models, limit, target, hindsight, scheduler, workers, progress)


def assess_survey(
    survey: Survey,
    models: Sequence[Model],
    limit: float,
    target: float,
    hindsight: bool = False,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """Score a survey that has been read, with a model for each of its `species`."""
    for model in models:
        check_inputs(model, survey.given, hindsight)
    model_of = dict(zip(survey.species, models, strict=True))
    suited = [suit(stock, model_of[stock.species]) for stock in survey.stocks]
    if not scheduler:
        compile_ahead(suited[0].data, suited[0].species, suited[0].model.ensemble.recipe)
    scoring = partial(score, suited, limit, target, bool(hindsight))
    scored = list(_scored(suited, scoring, scheduler, workers, progress))
    lengths = survey.lengths.parted(*{kind for stock in suited for kind in stock.parted})
    notes = [lengths.summary, *lengths.notes]
    notes += [SAMPLES[kind] for kind in sorted({stock.species.sample for stock in scored})]
    notes += [text for model in models for text in model_caveats(model.label, model.ensemble)]
    notes += [text for model in models for text in model.notes]
    if not all(stock.sees_change for stock in scored):
        notes.append(LENGTHS_ALONE)
    if hindsight:
        notes.append("Every year is scored in hindsight, so new data will change earlier rows.")
    table, said = _table(survey, scored), tuple(dict.fromkeys(notes))
    return Assessment(table, scored, survey.failures, said, lengths, limit, target, bool(hindsight))


def tell(assessment: Assessment) -> None:
    """Put an assessment's notes, warnings and failures on standard error."""
    for text in assessment.notes:
        note(text)
    own = [(stock, text) for stock in assessment.stocks for text in stock.notes]
    # If some must go unsaid, it is not the warnings.
    shown = sorted(own, key=lambda pair: pair[1] not in pair[0].doubts)[:_MOST_NOTES]
    for stock, text in shown if len(own) > _MOST_NOTES else own:
        say = warn if text in stock.doubts else note
        say(text if stock.label is None else f"{stock.label}: {text}")
    if len(own) > _MOST_NOTES:
        note(f"... and {len(own) - _MOST_NOTES:,} more notes on single groups.")
    if any(grown_from(assessment.lengths, stock) for stock in assessment.stocks):
        warn(SAME_LENGTHS)
    for name, sentence in assessment.warnings.items():
        warn(f"{name}: {sentence}")
    for label, reason in assessment.failures.items():
        warn(f"{label} was not scored: {reason}")


def grown_from(lengths: Lengths, stock: ScoredStock) -> bool:
    """Whether growth was fitted to these lengths: as grouped, pooled, or this stock's alone."""
    if (source := stock.species.sources.get("growth_lengths")) is None:
        return False
    parts = (lengths, replace(lengths, columns={}), lengths.groups()[stock.label])
    return source in (part.digest for part in parts)


def check_thresholds(limit: Any, target: Any) -> None:
    """Refuse a limit or a target that is no SPR, or the two in the wrong order."""
    for name, value in (("limit", limit), ("target", target)):
        if not isinstance(value, Real) or not 0 < float(value) < 1:
            raise InputError(f"The {name} is {value!r}. Give an SPR between 0 and 1, such as 0.3.")
    if limit > target:
        raise InputError(
            f"The limit ({limit:g}) is above the target ({target:g}). Lower --limit, or raise "
            "--target."
        )


def _scored(
    stocks: list[Suited],
    scoring: Callable[[Any], Iterator[pd.DataFrame]],
    scheduler: str | None,
    workers: int | None,
    progress: Progress | None,
) -> Iterator[ScoredStock]:
    total = sum(len(stock.fish) for stock in stocks)
    with ExitStack() as stack:
        pool, done = None, 0
        if scheduler or total > ROWS_IN_TASK:
            from training.cluster import open_workers

            pool = stack.enter_context(open_workers(scheduler, workers))
            progress = progress or stack.enter_context(progress_bar())
        for stock, rows in zip(stocks, scoring(pool), strict=True):
            done += len(rows)
            if progress:
                progress(f"Scoring {total:,} stock-years", done / total)
            notes = (*stock.notes, *stock.doubts)
            yield ScoredStock(
                stock.label, stock.species, stock.data, notes, stock.model, rows, stock.doubts
            )


def _table(survey: Survey, scored: list[ScoredStock]) -> pd.DataFrame:
    parts = {stock.label: stock.rows for stock in scored}
    for label, reason in survey.failures.items():
        parts[label] = pd.DataFrame({"status": [FAILED], "warnings": [reason]})
    table = pd.concat([parts[label] for label in survey.labels], ignore_index=True)
    table = table[list(dict.fromkeys(name for stock in scored for name in stock.rows))]
    if survey.failures:
        table["year"] = table["year"].astype("Int64")
    return survey.labelled(table, [len(parts[label]) for label in survey.labels])
