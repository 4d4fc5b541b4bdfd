"""The API's routes. FastAPI runs a plain `def` on a thread, so none of them blocks the others."""

from itertools import groupby
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from spawnwise.formats import plain
from spawnwise.registry.models import describe_model
from spawnwise.report import render_report
from spawnwise.service.bodies import Fields, answer, check_names, options_in
from spawnwise.service.inputs import Question, fit_in, lengths_in, order_in
from spawnwise.service.repeating import command_for
from spawnwise.service.schemas import (
    FIT_TABLES,
    Extras,
    Fitting,
    Order,
    Problem,
    Reading,
    Results,
    Scoring,
    Training,
    TrainingList,
    request_body,
)
from spawnwise.status.gears import GearsResult
from spawnwise.status.settling import next_steps
from training.registry.lookup import every_version
from training.registry.store import current_store

router = APIRouter(prefix="/v1", responses={"4XX": {"model": Problem, "description": "Refused"}})
_QUESTION = request_body(Scoring, Reading, lengths=True)


@router.post(
    "/predict",
    tags=["Status"],
    response_model=Results,
    openapi_extra=request_body(Scoring, Reading, Extras, lengths=True),
)
async def predict(request: Request) -> Response:
    """SPR for each stock and year.

    Send the lengths as `file` or `records`, with `model` or `species`. A species with no model gets
    a 404. A group that cannot be scored has the status `failed`, and its reason in `warnings`.
    """

    def work(fields: Fields) -> Response:
        extras = options_in(fields, Extras)
        assessment = Question.of(fields).assess()
        steps = next_steps(assessment) if extras.next_steps else []
        own = (
            text if stock.label is None else f"{stock.label}: {text}"
            for stock in assessment.stocks
            for text in stock.notes
        )
        results = {"results": plain(assessment.table), "notes": [*assessment.notes, *own]}
        return JSONResponse(results | {"warnings": assessment.warnings, "next_steps": plain(steps)})

    return await answer(request, work)


@router.post("/report", tags=["Status"], response_class=HTMLResponse, openapi_extra=_QUESTION)
async def report(request: Request) -> Response:
    """The same prediction as one self-contained HTML report."""

    def work(fields: Fields) -> Response:
        question = Question.of(fields)
        assessment, language = question.assess(), question.scoring.language or "en"
        command = command_for(fields, assessment)
        return HTMLResponse(render_report(assessment, command, language=language))

    return await answer(request, work)


@router.post(
    "/fit/{method}",
    tags=["Status"],
    openapi_extra=request_body(Fitting, Reading, lengths=True, tables=FIT_TABLES),
)
async def fit(request: Request, method: str) -> Response:
    """One method alone: lbspr, lime, per-recruit, catch-and-length or gears.

    The answer has `results`, `notes` and `warnings`, and for gears also `gears`.
    """

    def work(fields: Fields) -> Response:
        fitted = fit_in(method, fields)
        gears = {"gears": fitted.gears} if isinstance(fitted, GearsResult) else {}
        said = {"notes": fitted.notes, "warnings": fitted.warnings}
        return JSONResponse(plain({"results": fitted.table, **gears, **said}))

    return await answer(request, work)


@router.post(
    "/read",
    tags=["Status"],
    openapi_extra=request_body(Reading, lengths=True, tables=(), species=False),
)
async def read(request: Request) -> Response:
    """What is understood of the lengths: a `summary`, `notes`, and each of the `columns`."""

    def work(fields: Fields) -> Response:
        check_names(fields, ("file", "records"), Reading)
        lengths = lengths_in(fields)
        said = {"summary": lengths.summary, "notes": lengths.notes}
        return JSONResponse(plain(said | {"columns": lengths.explain()}))

    return await answer(request, work)


@router.get("/models", tags=["Registry"])
def models() -> dict[str, Any]:
    """Every model: its species and design, its aliases, and each version with its skill."""
    versions = sorted(every_version(current_store()), key=lambda entry: (entry.name, entry.version))
    found = []
    for name, entries in groupby(versions, lambda entry: entry.name):
        own = [entry.to_dict() for entry in entries]
        aliases = {alias: one["version"] for one in own for alias in one["aliases"]}
        shown = next((one for one in own if "champion" in one["aliases"]), own[-1])
        described = {key: shown[key] for key in ("species", "design")}
        found.append({"name": name, **described, "aliases": aliases, "versions": own})
    return {"models": found}


@router.get("/models/{name:path}", tags=["Registry"])
def model(name: str) -> dict[str, Any]:
    """A model's card: assumptions, training, skill against each member, and versions.

    `name` is NAME for the champion, NAME@ALIAS or NAME/VERSION.
    """
    return plain(describe_model(name))


@router.post(
    "/trainings",
    tags=["Training"],
    status_code=202,
    openapi_extra=request_body(Order, lengths=False),
)
async def start_training(request: Request, response: Response) -> Training:
    """Queue a training, and follow it at the `Location` given. A full queue answers 429."""
    state = request.app.state
    order = await answer(request, lambda fields: order_in(fields, state.settings))
    training = state.trainings.submit(order)
    response.headers["Location"] = f"/v1/trainings/{training.id}"
    return training


@router.get("/trainings", tags=["Training"])
def trainings(request: Request) -> TrainingList:
    """The open trainings and the latest finished ones."""
    return TrainingList(trainings=request.app.state.trainings.all())


@router.get("/trainings/{id}", tags=["Training"])
def training(request: Request, id: str) -> Training:
    """One training's state and progress, and its model once it is done."""
    return request.app.state.trainings.get(id)


@router.delete("/trainings/{id}", tags=["Training"])
def cancel_training(request: Request, id: str) -> Training:
    """Drop a waiting training or stop a running one. The champion stays as it was."""
    return request.app.state.trainings.cancel(id)
