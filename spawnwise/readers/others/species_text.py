"""A species file's TOML, forgiving the slips of typing that can mean only one thing."""

import re
import tomllib
import unicodedata
from typing import Any

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers import limits
from spawnwise.readers.cells.words import narrow
from spawnwise.readers.files.encodings import as_utf8
from spawnwise.readers.files.sources import Upload
from spawnwise.readers.wording import shown

_MOST_MEGABYTES = 10
_ASSIGNMENT = re.compile(r"\s*([\w.\- ]{1,80}?)\s*[=＝:]\s*(.*)")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_CURLY_QUOTES = re.compile("^[“”„‘’](.*)[“”‘’]$")
_FREE_TEXT = ("name", "species", "sources")


def toml_text(file: Upload) -> str:
    """The file's text, in any encoding and with any line ends."""
    if len(file.data) > _MOST_MEGABYTES * limits.MEGABYTE:
        raise InputError(f"{file.name} is over {_MOST_MEGABYTES} MB, and so is no species file.")
    data, notes = as_utf8(file)
    if notes:
        note(f"{file.name} is not UTF-8. If the species' name looks wrong, save it as UTF-8.")
    text = unicodedata.normalize("NFC", data.decode())
    return re.sub(r"\r\n?", "\n", text).replace("\xa0", " ").replace("\u3000", " ")


def looks_like_toml(file: Upload) -> bool:
    """Whether the text has a line such as `linf = 30`."""
    start = file.data[:100_000].replace(b"\0", b"")
    return bool(re.search(rb"(?im)(^|\r)\W*(name|linf|k|m|mk|l50)[\s\xc2\xa0]*=", start))


def species_values(file: Upload) -> dict[str, Any]:
    """The file's values, with keys in lower case and numbers as numbers."""
    text = toml_text(file)
    try:
        try:
            values = tomllib.loads(text)
        except ValueError:
            values = _mended(file.name, text.split("\n"))
        return _tidied(file.name, values)
    except RecursionError:
        raise InputError(f"{file.name} is nested too deeply to be a species file.") from None


def _mended(name: str, lines: list[str]) -> dict[str, Any]:
    mended = ["" if line.startswith("```") else _mended_line(line) for line in lines]
    try:
        return tomllib.loads("\n".join(mended))
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = int(found[1]) if found else len("\n".join(lines).rstrip().split("\n"))
        cause = re.sub(r" \(at .*", "", str(error))[:200]
        advice = 'Write each line as linf = 30.4 or name = "Hake".'
        if "overwrite" in cause or "twice" in cause:
            cause, advice = "It is given twice", "Keep one."
        place = f"{name}, line {line}: {shown(lines[line - 1].strip())!r}"
        raise InputError(f"{place} cannot be read. {cause}. {advice}") from None


def _mended_line(line: str) -> str:
    if not (found := _ASSIGNMENT.fullmatch(line)):
        return line
    key, value = narrow(found[1]), found[2].strip()
    try:
        tomllib.loads(f"x = {value}")
    except ValueError:
        if not value.startswith(("[", "{", '"', "'")):
            # As text, a blank or a decimal comma reaches the check that names its key.
            bare = _CURLY_QUOTES.sub(r"\1", value.split("#")[0].strip())
            value = '"' + bare.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"{key} = {value}"


def _tidied(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_tidied(name, item) for item in value]
    if isinstance(value, str):
        text = narrow(value).strip()
        unsure = re.fullmatch(r"[1-9]\d{0,2},\d{3}", text)
        return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) and not unsure else text
    if not isinstance(value, dict):
        return value
    tidy = {}
    for given, item in value.items():
        if (key := narrow(given).strip().lower()) in tidy:
            raise InputError(f"{name}: {shown(key)} is given twice. Keep one.")
        tidy[key] = item if key in _FREE_TEXT else _tidied(name, item)
    return tidy
