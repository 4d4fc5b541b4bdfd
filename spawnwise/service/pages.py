"""The web page, and the pieces of it that its script asks for. These routes are not the API."""

from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from models.errors import InputError
from spawnwise import example
from spawnwise.formats import to_csv, to_json
from spawnwise.readers import Lengths
from spawnwise.registry.models import load_model
from spawnwise.report.document import build_report
from spawnwise.report.evidence import skill_against_members
from spawnwise.report.markup import MOST_HISTOGRAMS, histograms, templates
from spawnwise.service import api, species_form
from spawnwise.service.bodies import Fields, answer, options_in
from spawnwise.service.errors import blame
from spawnwise.service.inputs import Question, Untrained, lengths_in, order_in, species_in
from spawnwise.service.repeating import command_for
from spawnwise.service.schemas import READER_FLAGS, Scoring, help_of
from spawnwise.service.settings import MEGABYTE
from spawnwise.species import Species, as_species, built_in_species
from training.registry.names import slug

router = APIRouter(include_in_schema=False)
_GROUPS_SHOWN = 3
_USUAL = ("by", "where", "unit", "sheet")
_LABELS = {"by": "Stock column", "where": "Only rows where", "bins": "Bin labels"}
# Excel reads a CSV file as UTF-8 only if it starts with this.
_BYTE_ORDER_MARK = "\ufeff"


def _render(template: str, **values: Any) -> str:
    return templates("spawnwise.service").get_template(template).render(**values)


@router.api_route("/", methods=["GET", "HEAD"])
def page(request: Request) -> HTMLResponse:
    """The page, with nothing in it that needs the token."""
    settings = request.app.state.settings
    html = _render(
        "page.html",
        settings=settings,
        megabytes=f"{settings.upload_bytes / MEGABYTE:g}",
        usual_fields=[_reader_field(flag) for flag in READER_FLAGS if flag.name in _USUAL],
        rare_fields=[_reader_field(flag) for flag in READER_FLAGS if flag.name not in _USUAL],
        built_in=built_in_species(),
        main_fields=species_form.MAIN,
        further_fields=species_form.FURTHER,
    )
    return HTMLResponse(html)


def _reader_field(flag: Any) -> dict[str, Any]:
    """It shows its flag, because the reader's messages name the flag that settles a doubt."""
    choices = None
    if hasattr(flag.type, "choices"):
        choices = {"": "Automatic"} | {choice: choice for choice in flag.type.choices}
    hint = "Such as sex=F, or sex=F; year>=2015." if flag.name == "where" else help_of(flag)
    label = _LABELS.get(flag.name, flag.name.replace("_", " ").capitalize())
    return {
        "name": flag.name,
        "label": label,
        "hint": hint,
        "choices": choices,
        "flag": flag.opts[0],
    }


@router.get("/page/example")
def try_example() -> dict[str, Any]:
    """The simulated survey and its species."""
    return {
        "name": "simulated-hake.csv",
        "lengths": example.LENGTHS.read_text("utf-8"),
        "species": _filled(Species.load(example.SPECIES), example.NOTICE),
    }


@router.post("/page/read")
async def read(request: Request) -> dict[str, str]:
    """What was understood of the lengths, with their histograms."""

    def work(fields: Fields) -> dict[str, str]:
        lengths = lengths_in(fields)
        groups = list(lengths.groups().items())
        shown = [{"label": label} | _drawn(group) for label, group in groups[:_GROUPS_SHOWN]]
        more = len(groups) - len(shown)
        return {"html": _render("read.html", lengths=lengths, groups=shown, more=more)}

    return await answer(request, work)


def _drawn(lengths: Lengths) -> dict[str, Any]:
    try:
        composition, notes = lengths.composition()
    except InputError as error:
        if not lengths.labels:
            raise
        return {"plots": [], "notes": [str(error)]}
    if len(composition.years) > MOST_HISTOGRAMS:
        notes += (f"The latest {MOST_HISTOGRAMS} of {len(composition.years)} years are shown.",)
    return {"plots": histograms(composition), "notes": notes}


@router.post("/page/species")
async def species(request: Request) -> dict[str, Any]:
    """The fields for a built-in species, a species file or a trained model."""

    def work(fields: Fields) -> dict[str, Any]:
        if (reference := options_in(fields, Scoring).model) is None:
            given = species_in(fields)
            return _filled(given, given.sources.get("life_history", ""))
        with blame("model"):
            model = load_model(reference)
        note = f"The model {model.label} will be used, unless you change a value."
        return _filled(model.species, note) | {"model": model.label}

    return await answer(request, work)


def _filled(species: Species, note: str) -> dict[str, Any]:
    if species.uncertainty.draws:
        note += (
            f" Joint draws of {', '.join(species.uncertainty.draws)} stand in for their CVs. "
            "Changing one of those values, or a CV, drops the draws."
        )
    return {"base": species.to_toml(), "fields": species_form.texts_of(species), "note": note}


@router.post("/page/result")
async def result(request: Request) -> dict[str, Any]:
    """The report and its downloads, or else the training that must finish first."""
    state = request.app.state

    def work(fields: Fields) -> dict[str, Any]:
        typed = {name: fields.pop(name) for name in species_form.NAMES if name in fields}
        if typed or "model" not in fields:
            base = species_in(fields) if "species" in fields else None
            fields["species"] = species_form.species_from(typed, base).to_dict()
        try:
            assessment = Question.of(fields).assess()
        except Untrained as untrained:
            order = order_in({"species": untrained.species.to_dict()}, state.settings)
            return {"training": state.trainings.submit(order)}
        report = build_report(assessment, command_for(fields, assessment))
        used, table = as_species(assessment.stocks[0].species), assessment.table
        stem = slug(used.name)[:60] or "stock"
        files = (
            ("Download the report", f"{stem}-report.html", "text/html", report.html),
            ("Table (CSV)", f"{stem}-spr.csv", "text/csv", _BYTE_ORDER_MARK + to_csv(table)),
            ("JSON", f"{stem}-spr.json", "application/json", to_json(table)),
            ("Species file", f"{stem}.toml", "application/toml", used.to_toml()),
        )
        keys = ("label", "name", "type", "text")
        return {"html": report.body, "downloads": [dict(zip(keys, f, strict=True)) for f in files]}

    return await answer(request, work)


@router.get("/page/models")
def registry() -> dict[str, str]:
    """Every model and its versions."""
    return {"html": _render("models.html", models=api.models()["models"])}


@router.get("/page/models/{reference:path}")
def card(reference: str) -> dict[str, str]:
    """One version's life history and skill."""
    model = load_model(reference)
    skill = skill_against_members(model.skill).reset_index().to_dict("records")
    return {"html": _render("card.html", model=model, skill=skill)}
