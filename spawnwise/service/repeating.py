"""The command line that would repeat a request, for its report."""

import re

from spawnwise.options.every import OPTIONS
from spawnwise.options.reading import READING
from spawnwise.readers import Upload
from spawnwise.service.bodies import Fields, options_in
from spawnwise.service.schemas import TABLES, Reading, Scoring
from spawnwise.status.assessment import Assessment
from training.registry.names import slug


def command_for(fields: Fields, assessment: Assessment) -> str:
    """It names a registered model by its version, so it stays true when the champion changes."""
    words = ["spawnwise", "predict", *(file.name for file in fields.get("file", ()))]
    words += ["RECORDS.csv"] * ("records" in fields)
    first, species = assessment.stocks[0], fields.get("species")
    if first.model.registered and not ("species" in assessment.lengths.keys and species):
        words += ["--model", first.model.label]
    else:
        words += ["--species", _species_file(species, first.species.name)]
        words += ["--sample", fields["sample"]] if "sample" in fields else []
    for name in (*TABLES, "language"):
        if isinstance(given := fields.get(name), str):
            words += [OPTIONS[name].flag, given]
        elif given is not None:
            file = given.name if isinstance(given, Upload) else f"{name.upper()}.csv"
            words += [OPTIONS[name].flag, file]
    words += [OPTIONS[name].flag for name, on in options_in(fields, Scoring) if on is True]
    reading = options_in(fields, Reading).model_dump(exclude_none=True)
    for option in READING.values():
        value = reading.get(option.name, [])
        if isinstance(value, dict):
            value = [f"{column}={kept}" for column, kept in value.items()]
        for one in value if isinstance(value, list) else [value]:
            words += [option.flag, str(one)]
    words += ["--limit", str(assessment.limit), "--target", str(assessment.target)]
    return " ".join(map(_quoted, [*words, "--report", "report.html"]))


def _species_file(given: object, name: str) -> str:
    """An upload or a built-in name as it was given. Typed values are in the page's download."""
    if isinstance(given, Upload):
        return given.name
    is_name = isinstance(given, str) and not re.search("[={]", given)
    return str(given) if is_name else f"{slug(name)[:60] or 'stock'}.toml"


def _quoted(word: str) -> str:
    """In double quotes where those are safe, since Windows' cmd knows no others."""
    if re.fullmatch(r"[\w@+=:,./-]+", word):
        return word
    if not re.search(r"""["$`\\!%]""", word):
        return f'"{word}"'
    return "'" + word.replace("'", "'\"'\"'") + "'"
