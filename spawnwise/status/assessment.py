"""The main job: lengths and a life history in, SPR with its interval and status out."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ensemble.cautions import SENTENCES
from ensemble.features import fit_members, prepare
from models.aliases import Progress
from models.composition import Composition
from models.errors import InputError
from models.member import Fit, StockData
from spawnwise.console import note, progress_bar, warn
from spawnwise.readers import Lengths
from spawnwise.registry.choosing import model_for
from spawnwise.registry.models import Model, load_model
from spawnwise.species import Species, SpeciesTable, load_species_or_table
from spawnwise.status.inputs import Stock, Survey, read_survey
from spawnwise.status.scoring import ROWS_IN_TASK, score
from spawnwise.status.wording import SAME_LENGTHS, SAMPLES, model_caveats
from training.registry.names import assumptions

FAILED = "failed"
_MOST_NOTES = 20


@dataclass(frozen=True, eq=False)
class ScoredStock:
    """One stock of an assessment, with its own rows of the table."""

    label: Any
    species: Species
    data: StockData
    notes: tuple[str, ...]
    model: Model
    rows: pd.DataFrame

    def fits(self, year: int | None = None) -> tuple[dict[str, Fit], Composition]:
        """The members' fits up to a year, by default the last, and the lengths they were given."""
        ensemble, prepared = self.model.ensemble, prepare(self.data, self.species.linf)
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
    limit: float = 0.3,
    target: float = 0.4,
    sample: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Assessment:
    """Score lengths, and keep all that a report needs.

    `lengths` is anything that `read_lengths` takes, with its keywords (`by`, `unit`, ...).
    `species` is a `Species`, a built-in name, a species file or a table of species. Its model is
    trained first if the registry has none; `model` names another. `catch` and `index` are series by
    year. `sample` is "catch" or "survey", and overrules the species' own.
    """
    check_thresholds(limit, target)
    chosen = load_model(model) if isinstance(model, str) else model
    if species is None and chosen is None:
        raise InputError("No species was given. Add --species, or name a model with --model.")
    given = load_species_or_table(chosen.species if species is None and chosen else species)
    if chosen:
        check_match(given, chosen, sample)
    survey = read_survey(lengths, given, catch, index, reading, sample)

    by_species: dict[int | Species, list[Stock]] = {}
    for stock in survey.stocks:
        by_species.setdefault(stock.species if isinstance(given, SpeciesTable) else 0, []).append(
            _as_learned(stock, chosen)
        )
    jobs = [
        (
            chosen
            or model_for(
                stocks[0].species, scheduler=scheduler, workers=workers, progress=progress
            ),
            stocks,
        )
        for stocks in by_species.values()
    ]
    scored = list(_score(jobs, limit, target, scheduler, workers, progress))
    notes = [survey.lengths.summary, *survey.lengths.notes]
    notes += [SAMPLES[kind] for kind in sorted({stock.species.sample for stock in scored})]
    notes += [text for found, _ in jobs for text in model_caveats(found.label, found.ensemble)]
    table = _table(survey, scored)
    return Assessment(table, scored, survey.failures, tuple(notes), survey.lengths, limit, target)


def tell(assessment: Assessment) -> None:
    """Put an assessment's notes, warnings and failures on standard error."""
    own = [
        text if stock.label is None else f"{stock.label}: {text}"
        for stock in assessment.stocks
        for text in stock.notes
    ]
    if len(own) > _MOST_NOTES:
        own[_MOST_NOTES:] = [f"... and {len(own) - _MOST_NOTES:,} more notes on single groups."]
    for text in (*assessment.notes, *own):
        note(text)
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


def check_match(given: Species | SpeciesTable, model: Model, sample: str | None) -> None:
    """Refuse a model that was trained on other assumptions."""
    if isinstance(given, SpeciesTable):
        raise InputError("One model cannot score a table of species. Leave out --model.")
    ours = assumptions(given.replace(sample=sample) if sample else given)
    theirs = assumptions(model.species)
    for key, value in ours.items():
        if value != theirs[key]:
            raise InputError(
                f"{model.label} was trained with {key} = {theirs[key]}, not {value}. Leave out "
                "--model, so that a model for these assumptions is found or trained."
            )


def _as_learned(stock: Stock, model: Model | None) -> Stock:
    if model and model.design == "han2021" and (stock.data.catch or stock.data.index):
        text = "A han2021 model learns from lengths alone, so catch and index are left out."
        return replace(stock, data=StockData(stock.data.lengths), notes=(*stock.notes, text))
    return stock


def _score(
    jobs: list[tuple[Model, list[Stock]]],
    limit: float,
    target: float,
    scheduler: str | None,
    workers: int | None,
    progress: Progress | None,
) -> Iterator[ScoredStock]:
    total = sum(len(stock.data.lengths.years) for _, stocks in jobs for stock in stocks)
    with ExitStack() as stack:
        pool, done = None, 0
        if scheduler or total > ROWS_IN_TASK:
            from training.cluster import open_workers

            pool = stack.enter_context(open_workers(scheduler, workers))
            progress = progress or stack.enter_context(progress_bar())
        for model, stocks in jobs:
            parts = []
            for part in score(model.ensemble, [s.data for s in stocks], limit, target, pool):
                parts.append(part)
                done += len(part)
                if progress:
                    progress(f"Scoring {total:,} stock-years", done / total)
            table = pd.concat(parts, ignore_index=True)
            table.insert(len(table.columns) - 1, "model", model.label)
            ends = np.cumsum([len(stock.data.lengths.years) for stock in stocks])
            for stock, start, end in zip(stocks, [0, *ends[:-1]], ends, strict=True):
                yield ScoredStock(**vars(stock), model=model, rows=table.iloc[start:end])


def _table(survey: Survey, scored: list[ScoredStock]) -> pd.DataFrame:
    parts = {stock.label: stock.rows for stock in scored}
    for label, reason in survey.failures.items():
        parts[label] = pd.DataFrame({"status": [FAILED], "warnings": [reason]})
    table = pd.concat([parts[label] for label in survey.labels], ignore_index=True)
    table = table[scored[0].rows.columns]
    if survey.failures:
        table["year"] = table["year"].astype("Int64")
    return survey.labelled(table, [len(parts[label]) for label in survey.labels])
