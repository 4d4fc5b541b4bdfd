"""Choosing among the parts of a file: a workbook's sheets, an archive's files, R's objects."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from models.errors import InputError
from spawnwise.readers.cells.names import key
from spawnwise.readers.wording import listed, shown

EVERY_SHEET = "all"
_ABOUT_THE_DATA = re.compile(
    "metada|readme|leeme|leiame|lisezmoi|disclaimer|terms|licen[cs]e|citation|instruc|"
    "dictionary|diccionario|dicionario|codebook|"
    "^(notes?|notas?|info|about|cover|legend|codes|说明)$"
)


@dataclass(frozen=True)
class Part:
    """A part's own name, what to call it in a message, and a note if others are passed over."""

    name: str
    title: str
    notes: tuple[str, ...]


def describes_data(name: str) -> bool:
    """Whether a part is named as metadata are."""
    return bool(_ABOUT_THE_DATA.search(key(name)))


def parts(
    file: str, kind: str, names: Sequence[str], usual: Sequence[str], chosen: str | int | None
) -> Iterator[Part]:
    """The part that `--sheet` names, or else each of the `usual` ones, with metadata last."""
    wanted = sorted(usual, key=describes_data)
    if chosen is not None:
        wanted = _named(file, kind, names, str(chosen)) or list(usual)
    for name in wanted:
        notes: tuple[str, ...] = ()
        if chosen is None and len(wanted) > 1:
            others = listed(other for other in wanted if other != name)
            notes = (f"Only this {kind} was read, not {others}. Choose with --sheet NAME or all.",)
        yield Part(name, f"{file} ({kind} {shown(name)})" if len(names) > 1 else file, notes)


def _named(file: str, kind: str, names: Sequence[str], chosen: str) -> list[str]:
    if chosen in names:
        return [chosen]
    if same := [name for name in names if key(name) == key(chosen)]:
        return same[:1]
    if chosen in map(str, range(1, len(names) + 1)):
        return [names[int(chosen) - 1]]
    if chosen.lower() == EVERY_SHEET:
        return []
    raise InputError(f"{file} has no {kind} {shown(chosen)}. Choose --sheet from: {listed(names)}.")
