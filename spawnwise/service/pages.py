"""The web page, and the pieces of it that its script asks for. These routes are not the API."""

from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from models.errors import InputError
from spawnwise import example
from spawnwise.formats import BYTE_ORDER_MARK, to_csv, to_json
from spawnwise.languages import ENGLISH, NAMES, Language, preferred
from spawnwise.readers import Lengths, Upload
from spawnwise.registry.models import load_model
from spawnwise.report.document import Report, build_report
from spawnwise.report.evidence import skill_against_members
from spawnwise.report.markup import MOST_HISTOGRAMS, histograms, render
from spawnwise.report.sheet import brief
from spawnwise.service import api, page_fields, species_form
from spawnwise.service.biology import lookup_in, prior_in
from spawnwise.service.bodies import Fields, answer, options_in
from spawnwise.service.errors import Refusal, blame
from spawnwise.service.inputs import Question, Untrained, lengths_in, order_in, species_in
from spawnwise.service.repeating import command_for
from spawnwise.service.schemas import Scoring
from spawnwise.service.settings import MEGABYTE
from spawnwise.species import (
    Species,
    SpeciesTable,
    as_species,
    built_in_species,
    load_species_or_table,
)
from spawnwise.status.assessment import Assessment
from training.registry.names import slug

router = APIRouter(include_in_schema=False)
_GROUPS_SHOWN = 3


def _language(request: Request) -> Language:
    """The one in the address, or else the browser's. The page's script sends its menu's."""
    wishes = request.query_params.get("language", ""), request.headers.get("accept-language", "")
    return preferred(",".join(wishes))


def _render(template: str, request: Request, **values: Any) -> str:
    return render(template, _language(request), "spawnwise.service", **values)


@router.api_route("/", methods=["GET", "HEAD"])
def page(request: Request) -> HTMLResponse:
    """The page, with nothing in it that needs the token."""
    settings = request.app.state.settings
    html = _render(
        "page.html",
        request,
        settings=settings,
        megabytes=f"{settings.upload_bytes / MEGABYTE:g}",
        languages=NAMES,
        built_in=built_in_species(),
        page_fields=page_fields,
        species_form=species_form,
    )
    return HTMLResponse(html, headers={"Vary": "Accept-Language"})


@router.get("/page/example")
def try_example(request: Request) -> dict[str, Any]:
    """The simulated survey and its species."""
    language = _language(request)
    notice = language.say("The example data are simulated. They describe no real stock.")
    return {
        "name": "simulated-hake.csv",
        "lengths": example.LENGTHS.read_text("utf-8"),
        "species": _filled(Species.load(example.SPECIES), notice, language),
    }


@router.post("/page/read")
async def read(request: Request, by_species: bool = False) -> dict[str, str]:
    """What was understood of the lengths, with their histograms."""

    def work(fields: Fields) -> dict[str, str]:
        lengths = lengths_in(fields, by_species)
        groups = list(lengths.groups().items())
        shown = [{"label": label} | _drawn(group) for label, group in groups[:_GROUPS_SHOWN]]
        more = len(groups) - len(shown)
        return {"html": _render("read.html", request, lengths=lengths, groups=shown, more=more)}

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
    """The fields for a built-in species, a species file or a trained model. A table has none."""
    language = _language(request)

    def work(fields: Fields) -> dict[str, Any]:
        if (reference := options_in(fields, Scoring).model) is not None:
            with blame("model"):
                model = load_model(reference)
            note = language.say(
                "The model {model} will be used, unless you change a value.", model=model.label
            )
            return _filled(model.species, note, language) | {"model": model.label}
        if isinstance(fields.get("species"), Upload):
            with blame("species"):
                table = load_species_or_table(fields["species"])
            if isinstance(table, SpeciesTable) and len(table.names) > 1:
                note = language.say(
                    "This is a table of {count} species. Each species in your lengths will be "
                    "scored with its own row.",
                    count=language.number(len(table.names), 0),
                )
                return {"table": True, "note": note}
        return _sourced(species_in(fields), language)

    return await answer(request, work)


@router.post("/page/prior")
async def prior(request: Request) -> dict[str, Any]:
    """The fields for a life history from a family and a largest length."""
    return await answer(request, lambda fields: _sourced(prior_in(fields), _language(request)))


@router.post("/page/lookup")
async def lookup(request: Request) -> dict[str, Any]:
    """The fields for a life history from a scientific name."""
    language = _language(request)

    def work(fields: Fields) -> dict[str, Any]:
        try:
            return _sourced(lookup_in(fields), language)
        except Refusal as refusal:
            if refusal.status_code != 409:
                raise
            return {"needs_fishlife": True}

    return await answer(request, work)


def _sourced(species: Species, language: Language) -> dict[str, Any]:
    source = species.sources.get("life_history", "").removesuffix(".")
    return _filled(species, source and f"{source}.", language)


def _filled(species: Species, note: str, language: Language) -> dict[str, Any]:
    if species.uncertainty.draws:
        drawn = language.say(
            "Joint draws of {names} stand in for their CVs. Changing one of those values, or a CV, "
            "drops the draws.",
            names=", ".join(species.uncertainty.draws),
        )
        note = f"{note} {drawn}"
    told = {"note": note, "cautions": " ".join(species.cautions)}
    return {"base": species.to_toml(), "fields": species_form.texts_of(species), **told}


@router.post("/page/result")
async def result(request: Request, whole: bool = False, train: bool = False) -> dict[str, Any]:
    """The report's first sheet, which is quick, or the `whole` of it with the downloads.

    A species that has no model is `untrained`, or with `train` gets the training to wait for.
    """
    state, language = request.app.state, _language(request)

    def work(fields: Fields) -> dict[str, Any]:
        if typed := {name: fields.pop(name) for name in species_form.NAMES if name in fields}:
            base = species_in(fields) if "species" in fields else None
            fields["species"] = species_form.species_from(typed, base, language).to_dict()
        try:
            assessment = Question.of(fields).assess()
        except Untrained as untrained:
            if not train:
                return {"untrained": True}
            order = order_in({"species": untrained.species.to_dict()}, state.settings)
            return {"training": state.trainings.submit(order)}
        if language != ENGLISH:
            fields["language"] = str(language.locale)
        command = command_for(fields, assessment)
        report = build_report(assessment, command, language, first_sheet=not whole)
        return {
            "html": report.body,
            "brief": brief(assessment, language),
            "several": len(assessment.stocks) > 1,
            "downloads": _downloads(assessment, report) if whole else None,
        }

    return await answer(request, work)


def _downloads(assessment: Assessment, report: Report) -> dict[str, dict[str, str]]:
    used, table = as_species(assessment.stocks[0].species), assessment.table
    one = all(stock.species.name == used.name for stock in assessment.stocks)
    stem = (slug(used.name)[:60] or "stock") if one else "survey"
    files = {
        "report": (f"{stem}-report.html", "text/html", report.html),
        "csv": (f"{stem}-spr.csv", "text/csv", BYTE_ORDER_MARK + to_csv(table)),
        "json": (f"{stem}-spr.json", "application/json", to_json(table)),
        "species": (f"{stem}.toml", "application/toml", used.to_toml()),
    }
    return {kind: dict(zip(("name", "type", "text"), f, strict=True)) for kind, f in files.items()}


@router.get("/page/models")
def registry(request: Request) -> dict[str, str]:
    """Every model and its versions."""
    return {"html": _render("models.html", request, models=api.models()["models"])}


@router.get("/page/models/{reference:path}")
def card(request: Request, reference: str) -> dict[str, str]:
    """One version's life history and skill."""
    model = load_model(reference)
    skill = skill_against_members(model.skill).reset_index().to_dict("records")
    return {"html": _render("card.html", request, model=model, skill=skill)}
