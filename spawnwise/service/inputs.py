"""From a request's fields to lengths, a species and a model.

The readers take a string for a path. So no string from a request is ever given to one as a source.
"""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic_core import from_json

from ensemble.general import outside_range
from models.aliases import no_progress
from spawnwise.languages import language_for
from spawnwise.options.scoring import HISTORY
from spawnwise.readers import Lengths, Upload, read_lengths
from spawnwise.registry.choosing import ready_model
from spawnwise.registry.models import Model, load_model
from spawnwise.service.bodies import Fields, check_names, options_in
from spawnwise.service.errors import Refusal, blame
from spawnwise.service.schemas import FIT_TABLES, TABLES, Extras, Fitting, Order, Reading, Scoring
from spawnwise.service.settings import MOST_STOCK_YEARS, Settings
from spawnwise.species import (
    Species,
    SpeciesTable,
    as_species,
    built_in_species,
    load_species_or_table,
)
from spawnwise.status.assessment import Assessment, assess_survey, check_thresholds
from spawnwise.status.history import History
from spawnwise.status.inputs import read_survey
from spawnwise.status.members import Fitted
from spawnwise.status.methods import fit_method, method_named
from spawnwise.status.suiting import check_inputs, check_match
from training.plan import Plan
from training.registry.names import check_name

_DATA = ("file", "records", "species", *TABLES)
_MOST_COLUMNS, _MOST_CELLS = 2_000, 10_000_000


class Untrained(Refusal):
    """The input is sound, but its species is out of the general model's range and has no model."""

    def __init__(self, species: Species) -> None:
        super().__init__(
            f"{outside_range(species)} The registry has no model for {species.name} with these "
            "assumptions. If the values are right, send the same species to POST /v1/trainings, or "
            "run `spawnwise train --species SPECIES`. Then ask again.",
            "species",
            404,
        )
        self.species = species


def lengths_in(fields: Fields, by_species: bool = False) -> Lengths:
    """The uploaded files, or the JSON records, as the reader understands them."""
    reading = options_in(fields, Reading).model_dump(exclude_none=True)
    field, source = _source(fields)
    with blame(field):
        lengths = read_lengths(source, by_species=by_species, **reading)
    stock_years = len(lengths.table().drop(columns=["length", "count"]).drop_duplicates())
    if stock_years > MOST_STOCK_YEARS:
        raise Refusal(
            f"The lengths hold {stock_years:,} stock-years, and one request may hold "
            f"{MOST_STOCK_YEARS:,}. Send fewer groups, or use `spawnwise predict`.",
            field,
            413,
        )
    return lengths


def _source(fields: Fields) -> tuple[str, pd.DataFrame | list[Upload]]:
    if ("file" in fields) == ("records" in fields):
        raise Refusal("Send the lengths once: as a form's file, or as JSON records.", "file")
    if "records" in fields:
        return "records", _frame(fields["records"], "records")
    files = fields["file"]
    if not (isinstance(files, list) and files and all(isinstance(f, Upload) for f in files)):
        advice = "Upload it (curl -F file=@lengths.csv): the service opens no path."
        raise Refusal(f"file is not an uploaded file. {advice}", "file")
    return "file", files


def species_in(fields: Fields) -> Species:
    """A built-in species, or the one in an upload, in typed text or in a JSON object."""
    given = fields.get("species")
    with blame("species"):
        if isinstance(given, str) and given.lstrip().startswith("{"):
            try:
                given = from_json(given)
            except ValueError as error:
                raise Refusal(f"species is not valid JSON: {error}.", "species") from None
        if isinstance(given, dict):
            return Species.from_dict(given)
        if isinstance(given, Upload):
            return as_species(given)
        if isinstance(given, str) and "=" in given:
            return Species.parse(given, "species")
    built_in = built_in_species()
    choices = (
        f"Send a built-in name ({', '.join(built_in)}), a species file, or an object with name, "
        "linf, k, m and l50"
    )
    if not isinstance(given, str):
        raise Refusal(f"No species was given. {choices}.", "species")
    if found := built_in.get("-".join(given.lower().split())):
        return found
    raise Refusal(
        f"No built-in species is named {given[:60]!r}, and the service opens no path. {choices}. "
        "With no life history, start from POST /v1/species/lookup or /v1/species/prior. A "
        "registered model's name goes in model.",
        "species",
        404,
    )


def _species_or_table(fields: Fields) -> Species | SpeciesTable:
    if isinstance(fields.get("species"), Upload):
        with blame("species"):
            species = load_species_or_table(fields["species"])
        if not isinstance(species, SpeciesTable) or len(species.names) > 1:
            return species
    return species_in(fields)


def fit_in(method: str, fields: Fields) -> Fitted:
    """The fit that a request asks for."""
    check_names(fields, ("file", "records", "species", *FIT_TABLES), Fitting, Reading)
    given = options_in(fields, Fitting).model_dump() | {n: _table(fields, n) for n in FIT_TABLES}
    name, species = method_named(method, given), _species_or_table(fields)
    lengths = lengths_in(fields, by_species=isinstance(species, SpeciesTable))
    dialect = options_in(fields, Reading).model_dump()
    with blame("file" if "file" in fields else "records"):
        return fit_method(name, lengths, species, given, {}, dialect)


@dataclass(frozen=True, eq=False)
class Question:
    """A checked request for a prediction. It has a species, a model, or both."""

    lengths: Lengths
    species: Species | SpeciesTable | None
    history: History
    scoring: Scoring
    lengths_field: str

    @classmethod
    def of(cls, fields: Fields) -> "Question":
        """Check the cheap fields first, and read the lengths last."""
        check_names(fields, _DATA, Scoring, Reading, Extras)
        scoring = options_in(fields, Scoring)
        species: Species | SpeciesTable | None = None
        with blame("limit" if 0 < scoring.target < 1 else "target"):
            check_thresholds(scoring.limit, scoring.target)
        with blame("language"):
            language_for(scoring.language or "en")
        if "species" in fields or scoring.model is None:
            species = _species_or_table(fields)
        lengths = lengths_in(fields, by_species=isinstance(species, SpeciesTable))
        tables: dict[str, Any] = {name: _table(fields, name) for name in TABLES}
        dialect = options_in(fields, Reading).model_dump()
        history = History(
            **tables, catch_from_start=bool(scoring.catch_from_start), dialect=dialect
        )
        return cls(lengths, species, history, scoring, "file" if "file" in fields else "records")

    def assess(self) -> Assessment:
        """Score the lengths. It never trains: a request should not last minutes."""
        species, scoring, named = self.species, self.scoring, None
        if scoring.model is not None:
            with blame("model"):
                named = load_model(scoring.model)
                check_match(species := species or named.species, named, scoring.sample)
                check_inputs(named, self.history.given, scoring.hindsight)
        assert species
        # Lengths that cannot be this species' should be found out before its training, not after.
        with blame(self.lengths_field):
            survey = read_survey(self.lengths, species, self.history, {}, scoring.sample)
        models = [named or _model_for(own) for own in survey.species]
        options = scoring.model_dump(include={"limit", "target", "hindsight"})
        with blame(self.lengths_field):
            return assess_survey(survey, models, **options, workers=1, progress=no_progress)


def _model_for(species: Species) -> Model:
    if found := ready_model(species):
        return found
    raise Untrained(species)


def order_in(fields: Fields, settings: Settings) -> dict[str, Any]:
    """The keywords of a training, checked now so that a bad one never joins the queue."""
    check_names(fields, ["species"], Order)
    order, species = options_in(fields, Order), species_in(fields)
    if order.sample:
        species = species.replace(sample=order.sample)
    if order.name is not None:
        with blame("name"):
            check_name(order.name)
    sizes: Any = {"stocks": settings.stocks, "years": None} | order.model_dump(
        include={"design", "years", "stocks", "seed"}, exclude_none=True
    )
    plan = Plan(species, **sizes)
    return {"species": species.to_dict(), "name": order.name} | {k: getattr(plan, k) for k in sizes}


def _frame(records: Any, field: str) -> pd.DataFrame:
    example = '{"year": 2024, "length": 31.5, "count": 12}'
    if field == "fleet_catch":
        example = '{"fleet": "trawl", "year": 2024, "catch": 830}'
    elif field != "records":
        example = f'{{"year": 2024, "{field}": 830}}'
    if not isinstance(records, list) or not records:
        raise Refusal(f"{field} must be a list of objects, such as [{example}].", field)
    columns: set[str] = set()
    for place, record in enumerate(records, start=1):
        if not isinstance(record, dict) or not all(map(_is_cell, record.values())):
            advice = f"Give numbers and text alone, as in {example}."
            raise Refusal(f"Item {place:,} of {field} is not a row of a table. {advice}", field)
        columns.update(record)
    if len(columns) > _MOST_COLUMNS or len(columns) * len(records) > _MOST_CELLS:
        detail = f"{field} has {len(columns):,} different keys. Give every item the same few."
        raise Refusal(detail, field)
    return pd.DataFrame(records)


def _is_cell(value: Any) -> bool:
    return abs(value) < 2**63 if isinstance(value, int) else not isinstance(value, list | dict)


def _table(fields: Fields, name: str) -> Upload | pd.DataFrame | str | None:
    """An upload, records, an object by year (for the fleets' catch, by fleet), or a trend."""
    given, words = fields.get(name), HISTORY[name].choices
    if given is None or isinstance(given, Upload):
        return given
    if isinstance(given, str):
        if given.strip().lower() in words:
            return given
        choices = f", or give one of {', '.join(words)}" if words else ""
        detail = f"{name} is text. Upload a file or send JSON{choices}: the service opens no path."
        raise Refusal(detail, name)
    if isinstance(given, dict):
        columns = ("fleet", "catch") if name == "fleet_catch" else ("year", name)
        given = [dict(zip(columns, item, strict=True)) for item in given.items()]
    return _frame(given, name)
