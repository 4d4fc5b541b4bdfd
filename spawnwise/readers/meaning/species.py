"""Which column names the species, and what it calls each row."""

import re

import numpy as np

from spawnwise.readers.cells.labels import BLANK, Labels, combined, label_key
from spawnwise.readers.cells.words import distinct
from spawnwise.readers.table import Table

_YES_OR_NO = {"0", "1", "y", "n", "yes", "no", "true", "false", BLANK}
_LATIN = re.compile(r"[A-Z][a-z]{2,} [a-z]{2,}(us|is|a|um|i|ae|es|as|ns|or|x|ps|er|o|on|ys)")


def species_column(table: Table) -> int | None:
    """The column of species. A genus will do where there is no other."""
    if (chosen := table.chosen("species_column")) is not None:
        return chosen[0] if chosen else None
    if table.rules and table.rules.species is not None:
        return table.rules.species
    named = [at for at in table.with_role("species") if not _is_flag(table, at)]
    return next(iter(named or table.with_role("genus")), None)


def _is_flag(table: Table, column: int) -> bool:
    """Whether a column such as `species checked` answers a question, and names nothing."""
    codes = distinct(table.grid.codes[:, column])[0][:10]
    vague = len(re.findall(r"[A-Za-z][a-z]+|[A-Z]+", table.names[column])) > 1
    return vague and set(map(label_key, table.grid.words[codes])) <= _YES_OR_NO


def species_labels(table: Table, column: int) -> Labels:
    """Each row's species, with its genus in front where that has a column of its own."""
    own = table.labels(column)
    genera = [at for at in table.with_role("genus") if at != column]
    if not genera or not len(table):
        return own
    genus = table.labels(genera[0])
    table.use(genera[0], "genera")
    pairs = combined(genus.codes, own.codes)
    names = []
    for row in np.unique(pairs, return_index=True)[1]:
        first, second = genus.names[genus.codes[row]], own.names[own.codes[row]]
        whole = first == BLANK or " " in second or second.isdigit()
        names.append(second if whole else first if second == BLANK else f"{first} {second}")
    return Labels.of(pairs, names)


def note_latin_names(table: Table, labels: dict[int, Labels]) -> None:
    """Point to a column of an unknown name whose values look like several species."""
    for at, column in labels.items():
        names = [name for name in column.names[:200] if name != BLANK]
        if len(names) > 1 and np.mean([bool(_LATIN.fullmatch(name)) for name in names]) >= 0.8:
            table.notes.append(
                f"Column {table.heading(at)} seems to name several species, and they are pooled. "
                f"To keep them apart, give --species-column {table.reference(at)}."
            )
