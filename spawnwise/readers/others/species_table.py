"""A table with a row of life history for each species."""

import difflib
import re
from typing import Any

import numpy as np

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.labels import label_key
from spawnwise.readers.cells.names import bare_key, key, length_name, role
from spawnwise.readers.files.sources import Source
from spawnwise.readers.headers import drop_totals, first_table
from spawnwise.readers.measures import CM
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.others.tables import Column, named_table
from spawnwise.readers.table import Table, WrongTable
from spawnwise.readers.wording import listed, shown

_LENGTHS = (
    Column("linf", ("loo", "linfinity", "asymptotic length")),
    Column("l50", ("lm", "lm50", "lmat", "lmat50", "l50 maturity", "length at maturity")),
    Column("l95", ("lm95", "lmat95", "l95 maturity")),
)
_NUMBERS = (
    Column("k", ("vbk",)),
    Column("m", ("natural mortality",)),
    Column("t0", ("to", "tzero")),
    Column("max_age", ("tmax", "amax", "maximum age")),
    Column("lw_a", ("a",)),
    Column("lw_b", ("b",)),
    *map(Column, ("cv_linf", "c", "ts", "fecundity_exponent", "format_version")),
    *(Column(f"uncertainty.{name}") for name in ("linf", "m_over_k", "k", "l50")),
)
_TEXTS = tuple(map(Column, ("length_type", "sample", "gear.shape", "survey_gear.shape")))
_PAIRS = (
    *map(Column, ("gear.sl50", "survey_gear.sl50")),
    *(Column(f"length_conversion.{kind}") for kind in ("total", "fork", "standard")),
)
_COLUMNS = (*_LENGTHS, *_NUMBERS, *_TEXTS, *_PAIRS)
_NAME = Column("species", ("name", "nombre", "nome", "nom", "nama", "名称"))

# A species' values, or else the reason why its row cannot be used.
Row = dict[str, Any] | str


def read_species_rows(source: Source) -> tuple[str, dict[str, Row], dict[str, str]]:
    """The table's name, each species' row, and the species that each name or code stands for."""
    return first_table(source, ReadOptions(), _read)


def _read(grid: Grid) -> tuple[str, dict[str, Row], dict[str, str]]:
    table = named_table(grid, [_NAME, *_LENGTHS, *_NUMBERS[:2]], ReadOptions())
    naming = _NAME.among(table.names)
    naming += [
        at
        for at, name in enumerate(table.names)
        if role(name) == "species" or key(name) in ("name", "code")
    ]
    found = _columns(table, naming)
    if not naming or not found:
        raise WrongTable(
            f"{table.name} is neither a species file nor a species table. A file has lines such as "
            "linf = 30.4, and a table has the columns species, linf, k, m and l50."
        )
    drop_totals(table, [])
    table.keep(~table.missing(naming[0]), "no species is named")
    if not len(table):
        raise WrongTable(f"{table.name} has a header, but no species. Add a row for each.")
    values = {column: _values(table, column, at) for column, at in found.items()}
    rows: dict[str, Row] = {}
    known: dict[str, str] = {}
    for row, name in enumerate(table.grid.words[table.grid.codes[:, naming[0]]]):
        if (first := known.get(label_key(name))) is not None:
            rows[first] = f"{table.grid.line(row)} repeats it. Keep one row."
            continue
        known[label_key(name)] = name
        rows[name] = _nested({"name": name} | {c.name: v[row] for c, v in values.items()})
    for line in table.notes:
        note(f"{table.name}: {line}")
    return table.name, rows, _other_names(table, naming, known) | known


def _other_names(table: Table, naming: list[int], known: dict[str, str]) -> dict[str, str]:
    """Codes and common names in further columns, where each is of one species only."""
    others: dict[str, set[str]] = {}
    for row in range(len(table)):
        own, *more = map(label_key, table.grid.words[table.grid.codes[row, naming]])
        for name in more:
            others.setdefault(name, set()).add(known[own])
    return {name: owners.pop() for name, owners in others.items() if len(owners) == 1}


def _columns(table: Table, naming: list[int]) -> dict[Column, int]:
    names = {key(name): column for column in _COLUMNS for name in (column.name, *column.synonyms)}
    found, unused = {}, []
    for at, name in enumerate(table.names):
        column = names.get(key(name)) or names.get(bare_key(name))
        if column and column in found:
            raise InputError(f"{table.name} has two columns for {column.name}. Keep one.")
        if column:
            found[column] = at
        elif name and at not in naming:
            unused.append(name)
    for name in unused if found else ():
        near = difflib.get_close_matches(bare_key(name), names, n=1, cutoff=0.85)
        if near and names[near[0]] not in found:
            raise InputError(
                f"{table.name}: the column {shown(name)} is not known. Did you mean "
                f"{names[near[0]].name}? Rename or delete it."
            )
    if unused:
        table.notes.append(f"These columns are not used: {listed(unused)}.")
    return found


def _values(table: Table, column: Column, at: int) -> list[Any]:
    """A column's values, None where blank. Text in place of a number is left for `Species`."""
    texts = table.grid.words[table.grid.codes[:, at]]
    values: list[Any] = texts
    if column in _PAIRS:
        values = list(map(_pair, texts))
    elif column not in _TEXTS:
        numbers = table.numbers(at, strict=False, small=True)
        if column in _LENGTHS:
            numbers = (numbers * CM[length_name(table.names[at]).unit or "cm"]).round(9)
        values = [t if np.isnan(n) else n for t, n in zip(texts, numbers.tolist(), strict=True)]
    return [None if blank else v for blank, v in zip(table.missing(at), values, strict=True)]


def _pair(text: str) -> Any:
    """`20-26`, `[0.4, 1.08]` or `-0,4; 1,08` as two numbers, and `20` as one."""
    parts = re.split(r"\s*;\s*|,? |(?<=\d)[-–]", text.strip("[]() "))
    if len(parts) == 1 and (text.startswith("[") or "." in text):
        parts = parts[0].split(",")
    try:
        numbers = [float(part.replace(",", ".")) for part in parts]
    except ValueError:
        return text
    return numbers[0] if len(numbers) == 1 else numbers


def _nested(flat: dict[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in flat.items():
        if value is not None:
            table, _, inner = name.rpartition(".")
            (values.setdefault(table, {}) if table else values)[inner] = value
    return values
