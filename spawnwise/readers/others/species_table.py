"""A table with a row of life history for each species."""

import difflib
import re
from typing import Any

import numpy as np

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.labels import label_key
from spawnwise.readers.cells.names import KINDS, UNITS, bare_key, key, length_name, role, tokens
from spawnwise.readers.files.sources import Source
from spawnwise.readers.headers import drop_totals, first_table
from spawnwise.readers.measures import CM
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.others.species_names import SYNONYMS
from spawnwise.readers.others.tables import Column, named_table
from spawnwise.readers.table import Table, WrongTable
from spawnwise.readers.wording import listed, shown, without_flags

_LENGTHS = (
    Column("linf", ("loo", "linfinity", "asymptotic length")),
    Column("l50", ("lm", "lm50", "lmat", "lmat50", "l50 maturity", "length at maturity")),
    Column("l95", ("lm95", "lmat95", "l95 maturity")),
    Column("males.linf"),
)
_NUMBERS = (
    Column("k", ("vbk",)),
    Column("m", ("natural mortality",)),
    Column("mk", ("m k ratio",)),
    Column("t0", ("to", "tzero")),
    Column("max_age", ("tmax", "amax", "maximum age")),
    Column("lw_a", ("a",)),
    Column("lw_b", ("b",)),
    *map(Column, ("cv_linf", "c", "ts", "fecundity_exponent", "format_version")),
    *map(Column, ("males.k", "males.m")),
    *(Column(f"uncertainty.{name}") for name in ("linf", "m_over_k", "k", "l50")),
)
_TEXTS = tuple(map(Column, ("length_type", "sample", "sexes", "gear.shape", "survey_gear.shape")))
_PAIRS = (
    *map(Column, ("gear.sl50", "survey_gear.sl50")),
    *(Column(f"length_conversion.{kind}") for kind in ("total", "fork", "standard")),
)
_COLUMNS = (*_LENGTHS, *_NUMBERS, *_TEXTS, *_PAIRS)
# LIME's M50 and M95 may be ages, so they keep their names until the species is checked.
_AS_IN_LIME = tuple(map(Column, ("m50", "m95", "maturity_input", "l_units")))
_KNOWN = {key(column.name): column for column in _AS_IN_LIME} | {
    key(name): column
    for column in _COLUMNS
    for name in (column.name, *column.synonyms, *SYNONYMS.get(column.name, ()))
    if name not in ("m50", "m95")
}
_NEEDED = ("linf", "k", "m", "l50")
# What a header may add to a name: a unit, a kind of length, or that a rate is yearly.
_SUFFIXES = {*UNITS.keys() - {"m"}, *KINDS, "length", "per", "yr", "yrs", "year", "years", "y", "1"}
_MALES, _FEMALES = {"male", "males"}, {"female", "females"}
_NAME = Column("species", ("name", "nombre", "nome", "nom", "nama", "名称"))

# A species' values, or else the reason why its row cannot be used.
Row = dict[str, Any] | str


def read_species_rows(source: Source) -> tuple[str, dict[str, Row], dict[str, str]]:
    """The table's name, each species' row, and the species that each name or code stands for."""
    try:
        return first_table(source, ReadOptions(), _read)
    except InputError as error:
        raise type(error)(without_flags(str(error))) from None


def _read(grid: Grid) -> tuple[str, dict[str, Row], dict[str, str]]:
    table = named_table(grid, [_NAME, *_LENGTHS[:3], *_NUMBERS[:2]], ReadOptions())
    naming = _NAME.among(table.names)
    naming += [
        at
        for at, name in enumerate(table.names)
        if role(name) == "species" or key(name) in ("name", "code")
    ]
    found = _columns(table, naming)
    if not naming or not found:
        have = {column.name for column in found} | ({"species"} if naming else set())
        lacks = [name for name in ("species", *_NEEDED) if name not in have]
        raise WrongTable(
            f"{table.name} is neither a species file nor a species table. A file has lines such as "
            "linf = 30.4, and a table has the columns species, linf, k, m (or mk for both) and "
            f"l50. This has none named {', '.join(lacks)}."
        )
    drop_totals(table, [])
    table.keep(~table.missing(naming[0]), "no species is named")
    if not len(table):
        raise WrongTable(f"{table.name} has a header, but no species. Add a row for each.")
    values = {column: _values(table, column, at) for column, at in found.items()}
    rows: dict[str, Row] = {}
    usual = _length_type(table, found)
    known: dict[str, str] = {}
    for row, name in enumerate(table.grid.words[table.grid.codes[:, naming[0]]]):
        if (first := known.get(label_key(name))) is not None:
            rows[first] = f"{table.grid.line(row)} repeats it. Keep one row."
            continue
        known[label_key(name)] = name
        rows[name] = usual | _nested({"name": name} | {c.name: v[row] for c, v in values.items()})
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


def _column_named(name: str) -> Column | None:
    """The column that a header such as `Linf_cm_TL`, `K (1/yr)` or `Linf male` means."""
    if plain := _KNOWN.get(key(name)):
        return plain
    every = set(tokens(name))
    words = [word for word in tokens(name) if word not in _MALES | _FEMALES]
    while words and "".join(words) not in _KNOWN and words[-1] in _SUFFIXES:
        words.pop()
    column = _KNOWN.get("".join(words))
    # Anything in brackets is a remark, but for a rate that is not yearly.
    if not column and not every & {"month", "monthly", "day", "daily"}:
        column = _KNOWN.get(bare_key(name))
    return _KNOWN.get(f"males{key(column.name)}") if column and every & _MALES else column


def _columns(table: Table, naming: list[int]) -> dict[Column, int]:
    found: dict[Column, int] = {}
    unused = []
    for at, name in enumerate(table.names):
        column = _column_named(name)
        if column and column in found:
            raise InputError(
                f"{table.name} has two columns for {column.name}: "
                f"{table.headings([found[column], at])}. Keep one."
            )
        if column:
            found[column] = at
        elif name and at not in naming:
            unused.append(name)
    for name in unused if found else ():
        near = difflib.get_close_matches(bare_key(name), _KNOWN, n=1, cutoff=0.85)
        if near and _KNOWN[near[0]] not in found:
            raise InputError(
                f"{table.name}: the column {shown(name)} is not known. Did you mean "
                f"{_KNOWN[near[0]].name}? Rename or delete it."
            )
    if unused:
        table.notes.append(f"These columns are not used: {listed(unused)}.")
    return found


def _length_type(table: Table, found: dict[Column, int]) -> dict[str, str]:
    """The kind of length that the headers name, for rows that state none."""
    lengths = [at for column, at in found.items() if column in _LENGTHS]
    kinds = {length_name(table.names[at]).kind or "" for at in lengths} - {""}
    if len(kinds) > 1:
        raise InputError(
            f"{table.name}: the columns {table.headings(lengths)} are in different kinds of "
            "length. Convert them to one."
        )
    return {"length_type": kinds.pop()} if kinds else {}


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
