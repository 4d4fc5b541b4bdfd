"""The command line that would repeat a request, for its report."""

import re

from spawnwise.options.every import OPTIONS
from spawnwise.options.reading import READING
from spawnwise.readers import Upload
from spawnwise.service.bodies import Fields, options_in
from spawnwise.service.schemas import TABLES, Reading, Scoring
from spawnwise.status.assessment import Assessment


def command_for(fields: Fields, assessment: Assessment) -> str:
    """It names the model by its version, so that it stays true when the champion changes."""
    words = ["spawnwise", "predict", *(file.name for file in fields.get("file", ()))]
    words += ["RECORDS.csv"] * ("records" in fields)
    if "species" in assessment.lengths.keys and isinstance(fields.get("species"), Upload):
        words += ["--species", fields["species"].name]
        words += ["--sample", fields["sample"]] if "sample" in fields else []
    else:
        words += ["--model", assessment.stocks[0].model.label]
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


def _quoted(word: str) -> str:
    """In double quotes where those are safe, since Windows' cmd knows no others."""
    if re.fullmatch(r"[\w@+=:,./-]+", word):
        return word
    if not re.search(r"""["$`\\!%]""", word):
        return f'"{word}"'
    return "'" + word.replace("'", "'\"'\"'") + "'"
