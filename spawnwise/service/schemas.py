"""The API's requests and answers, from which its OpenAPI document is made."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from spawnwise.options import Option
from spawnwise.options.fitting import FITTING
from spawnwise.options.reading import READING
from spawnwise.options.scoring import DESIGN, HISTORY, LANGUAGE, SAMPLE, SCORING
from spawnwise.service.settings import MOST_TRAINING_STOCKS

TABLES = tuple(name for name, option in HISTORY.items() if option.kind == "table")
FIT_TABLES = tuple(name for name in TABLES if name in FITTING)


def _decimal_point(value: Any) -> Any:
    return value.replace(",", ".") if isinstance(value, str) else value


def _type_of(option: Option) -> Any:
    if option.kind == "choice":
        return Literal[option.choices]
    return {
        "text": Annotated[str, Field(max_length=300)],
        "texts": list[str] | str | dict[str, str | int | float],
        "whole": Annotated[int, Field(ge=option.least, le=10**12)],
        "share": Annotated[float, BeforeValidator(_decimal_point), Field(allow_inf_nan=False)],
        "length": Annotated[float, BeforeValidator(_decimal_point), Field(gt=0, lt=2e3)],
        "switch": bool,
    }[option.kind]


def _fields(options: Iterable[Option]) -> dict[str, Any]:
    """A table is no such field: it comes as an upload or as records."""
    fields = {}
    for option in options:
        if option.kind != "table":
            kind = _type_of(option) | None if option.default is None else _type_of(option)
            text = option.help + (f" By default, {option.otherwise}." if option.otherwise else "")
            fields[option.name] = (kind, Field(option.default, description=text))
    return fields


_STRICT = ConfigDict(extra="forbid", coerce_numbers_to_str=True)
Reading: Any = create_model("Reading", __config__=_STRICT, **_fields(READING.values()))
Scoring: Any = create_model(
    "Scoring", __config__=_STRICT, **_fields([*HISTORY.values(), *SCORING.values(), LANGUAGE])
)
Fitting: Any = create_model("Fitting", __config__=_STRICT, **_fields(FITTING.values()))
_Simulating: Any = create_model("Simulating", __config__=_STRICT, **_fields([DESIGN, SAMPLE]))


class Extras(BaseModel):
    """What an answer holds beyond its results."""

    next_steps: bool = Field(
        True, description="Rank what would narrow the interval. It takes time."
    )


class Order(_Simulating):
    """The options of a training."""

    stocks: int | None = Field(None, le=MOST_TRAINING_STOCKS, description="Stocks to simulate.")
    years: int | None = Field(None, description="The longest series to learn.")
    seed: int = 0
    name: str | None = Field(None, description="The model's name. By default, the species'.")


class Training(BaseModel):
    """A training as it stands."""

    id: str
    species: str
    state: Literal["queued", "running", "done", "failed", "cancelled"] = "queued"
    stage: str = ""
    progress: float = Field(default=0.0, description="The share that is done, from 0 to 1.")
    model: str | None = Field(default=None, description="NAME/VERSION, once it is registered.")
    notes: list[str] = Field(default=[], description="Such as whether it became the champion.")
    error: str | None = None


class TrainingList(BaseModel):
    """The open trainings and the latest finished ones."""

    trainings: list[Training]


class Row(BaseModel):
    """One stock and year. It also has the `by` column, and each member's and stacker's SPR."""

    year: int | None
    fish: float | None
    spr: float | None
    spr_low: float | None = Field(description="The 90% interval's low end.")
    spr_high: float | None
    p_below_limit: float | None
    p_below_target: float | None
    status: Literal["below limit", "below target", "uncertain", "above target", "failed"]
    model: str | None
    warnings: str = Field(description="Names joined by `;`, or why the group failed.")

    model_config = ConfigDict(extra="allow")


class NextStep(BaseModel):
    """The missing fact that would narrow one stock's last interval most."""

    stock: Any = Field(description="The group's label, or null.")
    fact: str
    width: float
    expected_width: float
    sentence: str


class Results(BaseModel):
    """A prediction."""

    results: list[Row]
    notes: list[str] = Field(description="What was read and assumed.")
    warnings: dict[str, str] = Field(description="The meaning of each warning in the results.")
    next_steps: list[NextStep] = Field(default=[], description="For the first stocks.")


class Problem(BaseModel):
    """Why a request was refused."""

    detail: str
    field: str | None = Field(description="The field to mend, if one is to blame.")


_FILE = {"type": "string", "format": "binary"}
_SPECIES = "A built-in name, the text of a species file, or its values as a JSON object."
_HAKE = {"name": "Hake", "linf": 80, "k": 0.18, "m": 0.27, "l50": 40, "l95": 48}
_RECORDS = [
    {"year": 2025, "length": length, "count": count}
    for length, count in zip(range(25, 75, 5), (8, 45, 96, 80, 57, 36, 21, 11, 5, 2), strict=True)
]


def _form_field(schema: dict[str, Any]) -> dict[str, Any]:
    simple = next(one for one in schema.get("anyOf", [schema]) if one["type"] != "array")
    # Swagger UI sends a field's placeholder as its value unless the default is blank.
    return simple | {
        "description": schema.get("description", ""),
        "default": "" if schema.get("default") is None else schema["default"],
    }


def request_body(
    *options: type[BaseModel], lengths: bool, tables: Iterable[str] = TABLES, species: bool = True
) -> dict[str, Any]:
    """OpenAPI for a route that takes a form or JSON, which FastAPI cannot derive by itself."""
    shared: dict[str, Any] = {}
    for option in options:
        shared |= option.model_json_schema()["properties"]
    form = {"species": _form_field({"type": "string", "description": f"{_SPECIES} Or upload it."})}
    form |= {name: _form_field(schema) for name, schema in shared.items()}
    json: dict[str, Any] = {"species": {"type": ["object", "string"], "description": _SPECIES}}
    example: dict[str, Any] = {"species": _HAKE}
    if lengths:
        series = {"type": "object", "additionalProperties": {"type": "number"}}
        form = {"file": _FILE | {"description": "The lengths."}, **form}
        json["records"] = {"type": "array", "items": {"type": "object"}}
        for name in tables:
            text, words = HISTORY[name].help, list(HISTORY[name].choices)
            form[name] = _FILE | {"description": text, "default": ""}
            forms = [series, json["records"], *[{"type": "string", "enum": words}] * bool(words)]
            json[name] = {"anyOf": forms, "description": text}
        example["records"] = _RECORDS
    if not species:
        del form["species"], json["species"], example["species"]
    content = {
        "multipart/form-data": {"schema": {"type": "object", "properties": form}},
        "application/json": {
            "schema": {"type": "object", "properties": json | shared},
            "example": example,
        },
    }
    return {"requestBody": {"required": True, "content": content}}
