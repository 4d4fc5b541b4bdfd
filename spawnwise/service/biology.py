"""The routes that need no model: borrowed life histories, and the ICES indicators."""

from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from models.errors import InputError
from models.indicators import INDICATORS
from spawnwise.biology import fishlife
from spawnwise.biology.catalogue import describe_species
from spawnwise.biology.indicators import find_indicators
from spawnwise.biology.priors import FAMILIES, lookup_species, species_prior
from spawnwise.formats import plain
from spawnwise.readers import Upload
from spawnwise.service.bodies import Fields, answer, check_names, options_in
from spawnwise.service.errors import Refusal, blame
from spawnwise.service.inputs import lengths_in, species_in
from spawnwise.service.schemas import Problem, Reading, request_body
from spawnwise.species import Species, SpeciesTable, built_in_species, load_species_or_table

router = APIRouter(prefix="/v1", responses={"4XX": {"model": Problem, "description": "Refused"}})


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value.replace(",", ".") if isinstance(value, str) else value


def _ends(value: Any) -> Any:
    return value.replace("-", " ").split() if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Text = Annotated[str, Field(max_length=200)]
Ends = Annotated[list[Number] | str, BeforeValidator(_ends)]
_LMAX = "The length in cm that 99% of a lightly fished local sample are under."
_ENDS = "For the reruns: low and high in cm, as 70-90. By default, the species' 90% interval."


class _Known(BaseModel):
    model_config = ConfigDict(extra="forbid")

    lmax_sd: Number | None = Field(None, description="Lmax's standard error in cm. By default, 5%.")
    linf: Number | None = Field(None, description="A known Linf, in cm.")
    l50: Number | None = Field(None, description="A known L50, in cm.")
    k: Number | None = Field(None, description="A known K, per year.")
    m: Number | None = Field(None, description="A known M, per year.")
    mk: Number | None = Field(None, description="A known M/K.")
    seed: int = Field(0, ge=0, lt=2**32)


class Prior(_Known):
    """What the stepwise prior takes."""

    family: Text = Field(description=f"One of {', '.join(FAMILIES)}.")
    lmax: Number = Field(description=_LMAX)
    name: Text | None = Field(None, description="The species' name.")
    m_from: Text = Field("hamel-cope", description="hamel-cope, then or survival.")


class Lookup(_Known):
    """What a lookup in FishLife takes."""

    name: Text = Field(description="The scientific name.")
    family: Text | None = Field(None, description="To borrow from, if FishLife lacks the genus.")
    lmax: Number | None = Field(None, description=_LMAX)
    download: bool = Field(False, description="Fetch FishLife (GPL-3) if the service has none.")


class Reruns(BaseModel):
    """The options of the indicators."""

    bin_width: Number | None = Field(None, description="Merge the classes to this width, in cm.")
    linf_range: Ends | None = Field(None, description=_ENDS)
    l50_range: Ends | None = Field(None, description=_ENDS)
    reruns: bool = Field(False, description="Add the reruns' rows, told apart by `case`.")


class Borrowed(BaseModel):
    """A borrowed life history."""

    species: dict[str, Any] = Field(description="What the other routes take as `species`.")
    file: str = Field(description="The same, as the text of a species file.")
    table: list[dict[str, Any]] = Field(description="Each value with its CV and source.")
    warnings: list[str]


def prior_in(fields: Fields) -> Species:
    """The stepwise prior that a request's fields ask for."""
    check_names(fields, (), Prior)
    given = _options(fields, Prior)
    try:
        return species_prior(**given)
    except InputError as error:
        raise Refusal(str(error), _culprit(error, given, "family")) from None


def lookup_in(fields: Fields) -> Species:
    """The lookup that a request's fields ask for. With no copy of FishLife, it is a 409."""
    check_names(fields, ["fishlife"], Lookup)
    given, copy = _options(fields, Lookup), fields.get("fishlife")
    if not isinstance(copy, Upload | None):
        raise Refusal("fishlife is text. Upload the file: the service opens no path.", "fishlife")
    try:
        return lookup_species(**given, fishlife=copy)
    except fishlife.FishLifeMissing:
        raise Refusal(
            "The service has no copy of FishLife, which is GPL-3 and does not come with Spawnwise. "
            f"Ask again with download on, or save {fishlife.URL} and upload it as fishlife.",
            "fishlife",
            409,
        ) from None
    except fishlife.FishLifeError as error:
        raise Refusal(str(error), "fishlife") from None
    except InputError as error:
        raise Refusal(str(error), _culprit(error, given, "name")) from None


def _options(fields: Fields, options: type[BaseModel]) -> dict[str, Any]:
    for name, field in options.model_fields.items():
        if field.is_required() and name not in fields:
            raise Refusal(f"{name} is missing. {field.description}", name)
    return options_in(fields, options).model_dump()


def _culprit(error: InputError, given: Fields, otherwise: str) -> str:
    """A message about one value starts with its name."""
    first = str(error).partition(" ")[0].rstrip(",")
    return first if first in given else otherwise


def _borrowed(species: Species) -> Response:
    forms = {"species": species.to_dict(), "file": species.to_toml()}
    told = {"table": describe_species(species), "warnings": species.cautions}
    return JSONResponse(plain(forms | told))


def _body(options: type[BaseModel], example: Fields, *files: str) -> dict[str, Any]:
    content = request_body(options, lengths=False)["requestBody"]["content"]
    for kind in content.values():
        del kind["schema"]["properties"]["species"]
    content["application/json"]["example"] = example
    uploads = {name: {"type": "string", "format": "binary", "default": ""} for name in files}
    content["multipart/form-data"]["schema"]["properties"] |= uploads
    return {"requestBody": {"required": True, "content": content}}


@router.get("/species", tags=["Species"])
def species() -> dict[str, Any]:
    """The built-in species, the families of the stepwise prior, and whether FishLife is here."""
    return {
        "species": {name: one.to_dict() for name, one in built_in_species().items()},
        "families": FAMILIES,
        "fishlife": fishlife.is_stored(),
    }


@router.post(
    "/species/prior",
    tags=["Species"],
    response_model=Borrowed,
    openapi_extra=_body(Prior, {"family": "Lutjanidae", "lmax": 85}),
)
async def prior(request: Request) -> Response:
    """A life history from a family and a largest length."""
    return await answer(request, lambda fields: _borrowed(prior_in(fields)))


@router.post(
    "/species/lookup",
    tags=["Species"],
    response_model=Borrowed,
    openapi_extra=_body(Lookup, {"name": "Lutjanus malabaricus"}, "fishlife"),
)
async def lookup(request: Request) -> Response:
    """A life history from a scientific name, through FishLife.

    Until the service has a copy, it answers 409. Then send `download`, or upload FishBase.rda as
    `fishlife`; either is kept.
    """
    return await answer(request, lambda fields: _borrowed(lookup_in(fields)))


def _indicators_body() -> dict[str, Any]:
    body = request_body(Reruns, Reading, lengths=True)
    own = {"file", "records", "species", *Reruns.model_fields, *Reading.model_fields}
    for schema in (kind["schema"] for kind in body["requestBody"]["content"].values()):
        schema["properties"] = {k: v for k, v in schema["properties"].items() if k in own}
    return body


@router.post("/indicators", tags=["Status"], openapi_extra=_indicators_body())
async def indicators(request: Request) -> Response:
    """The ICES length indicators for each stock and year, with their reference `levels`."""

    def work(fields: Fields) -> Response:
        check_names(fields, ("file", "records", "species"), Reruns, Reading)
        options = options_in(fields, Reruns).model_dump()
        given: Species | SpeciesTable
        with blame("species"):
            uploaded = isinstance(fields.get("species"), Upload)
            given = load_species_or_table(fields["species"]) if uploaded else species_in(fields)
        if isinstance(given, SpeciesTable) and len(given.names) == 1:
            given = species_in(fields)
        lengths, reruns = lengths_in(fields, isinstance(given, SpeciesTable)), options.pop("reruns")
        try:
            found = find_indicators(lengths, given, **options, reading={})
        except InputError as error:
            source = "file" if "file" in fields else "records"
            raise Refusal(str(error), _culprit(error, options, source)) from None
        levels = {name: one.rule for name, one in INDICATORS.items()}
        told = {"levels": levels, "notes": found.notes, "warnings": found.warnings}
        return JSONResponse(plain({"results": found.table(reruns)} | told))

    return await answer(request, work)
