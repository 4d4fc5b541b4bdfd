"""Which column counts the fish. No row is taken for one fish against the table's own evidence."""

import re

import numpy as np

from models.errors import InputError
from spawnwise.readers.cells.names import is_sex, key, leaf, length_name, role, tokens
from spawnwise.readers.layouts.samples import named_groups
from spawnwise.readers.layouts.tallies import Evidence
from spawnwise.readers.meaning.species import species_column
from spawnwise.readers.measures import looks_binned
from spawnwise.readers.table import Table

# Words of a name that hint at counts, at raising factors, and at neither.
_COUNTING = re.compile(
    r"\b(n|nos?|nb\w*|nr|num\w*|nombre|cnt|ind|inds|indiv\w*|pcs|pieces|tally|tot|total|catch\w*|"
    r"caught|capt\w*|cpue|abund\w*|cant|qt[dey]|jml|measured|sampled)\b|freq|frec|count(?!r|y)"
)
_RAISING = re.compile(r"\b(fac|fact|factor|fator|facteur|rais\w*|expan\w*|multipl\w*|weighting)\b")
_DESCRIBING = re.compile(
    r"(?<!per )\b(id|code|tag|serial|record|row|station|stn|st|site|haul|tow|set|trip|cruise|"
    r"sample|specimen|otolith|net|trap|vessel|boat|stratum|reach|lance|estacion|depth|lat\w*|"
    r"lon\w*|temp\w*|mesh|hook|time|hour|week|quarter|stage|maturity|age|weight|wt|sex|"
    r"eggs?|fecund\w*)\b"
)
_GEAR = re.compile(r"(\w*(net|trawl|seine)|(long|hand)?line|trap|pot|troll|dredge|hook|spear)s?")
_MAY_COUNT = (None, "catch", "index", "id", "share", "measured", "one sex")
_FEWEST_BINS, _SURELY_BINS = 5, 10


def count_columns(table: Table, lengths: list[int], times: dict[str, int]) -> list[int]:
    """The columns of counts, or none if each row is one fish."""
    if wanted := table.options.count_column:
        if "," in wanted and table.find(wanted) is None:
            return [table.column(part, "--count-column") for part in wanted.split(",")]
        return table.chosen("count_column") or []
    if table.options.layout == "fish" or not len(table):
        return []
    if (rules := table.rules) and (rules.single or rules.count is not None):
        return [] if rules.count is None else [rules.count]
    evidence = Evidence(table, lengths[0], list(times.values()))
    taken = [*lengths, *times.values(), *named_groups(table).values(), species_column(table)]
    taken += [*(table.chosen("raising_column") or ()), *(table.chosen("sample_size_column") or ())]
    free = [at for at in range(len(table.names)) if at not in taken]
    spare = [at for at in free if role(table.names[at]) in _MAY_COUNT and evidence.could_count(at)]
    spare = [at for at in spare if length_name(table.names[at]).rank < 2]
    spare = [at for at in spare if not evidence.numbers_the_rows(at)]
    counts = _by_name(table, evidence, free)
    if len(counts) > 1 or (counts and role(table.names[counts[0]]) == "one sex"):
        counts = _with_the_unsexed(table, evidence, counts, spare)
    if not counts:
        on_grid = evidence.grid is not None and len(table) >= _FEWEST_BINS
        counts = (_beside_bins if on_grid else _beside_fish)(table, evidence, spare)
    if not counts and table.options.layout == "long":
        counts = _the_only(table, spare, "names no column of counts")
    if not table.options.raising_column:
        _note_factors(table, [at for at in spare if at not in counts])
    return counts


def _says(table: Table, column: int, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.search(" ".join(tokens(leaf(table.names[column])))))


def _by_name(table: Table, evidence: Evidence, free: list[int]) -> list[int]:
    numeric = [at for at in table.numeric() if at in free]
    binned = evidence.grid is not None
    sexes = [at for at in numeric if is_sex(table.names[at])]
    if any(role(table.names[at]) == "one sex" for at in sexes) and binned:
        return sexes
    for kind in ("count", "number", "raised", *(("share", "measured") if binned else ())):
        found = [at for at in table.with_role(kind) if at in (free if kind == "count" else numeric)]
        if kind == "number":
            found = [at for at in found if not _numbers_the_fish(table, evidence, at)]
        if len(found) > 1 and len({key(table.names[at]) for at in found}) == 1:
            found = _own_table(table, evidence.length, found)
        if len(found) > 1:
            raise _which_count(table, found, "has several columns of counts")
        if found:
            return found
    return []


def _with_the_unsexed(
    table: Table, evidence: Evidence, sexes: list[int], spare: list[int]
) -> list[int]:
    """Beside a column for each sex, others such as `Juveniles` count if the total says so."""
    others = [at for at in spare if at not in sexes and evidence.change_along_grid(at) > 0.25]
    totals = [at for at in others if key(table.names[at]) == "total"]
    if totals and _is_sum(table, totals[0], sexes + others):
        return sorted({*sexes, *others} - {totals[0]})
    if others := [at for at in others if at not in totals]:
        every = ",".join(map(table.reference, sexes + others))
        table.notes.append(
            f"{table.headings(others)} did not count as fish. If that is wrong, give "
            f"--count-column {every}."
        )
    return sexes


def _own_table(table: Table, length: int, counts: list[int]) -> list[int]:
    """Where tables stand side by side, the counts between these lengths and the next."""
    starts = [at for at, name in enumerate(table.names) if length_name(name).rank or at == length]
    if len(starts) != len(counts) or sorted(starts + counts)[::2] != starts:
        return counts
    return [counts[starts.index(length)]]


def _numbers_the_fish(table: Table, evidence: Evidence, column: int) -> bool:
    """Whether a column named `No` or `number` holds each fish's own number, and not a count."""
    binned = looks_binned(evidence.lengths)
    if evidence.numbers_the_rows(column) and not (binned and len(table) < 12):
        table.notes.append(
            f"Column {table.heading(column)} numbers the fish. If it counts them, give "
            f"--count-column {table.reference(column)}."
        )
        return True
    if evidence.grid is None and len(table) >= 30 and not evidence.tallied(column):
        if evidence.all_different(column):
            raise _which_count(table, [column], "has a column that may count the fish or name them")
        if evidence.could_count(column) and evidence.in_blocks(column):
            raise _which_count(table, [column], "has a column that may count fish or whole samples")
    return False


def _beside_bins(table: Table, evidence: Evidence, spare: list[int]) -> list[int]:
    """Beside lengths that run in even steps, the numbers that change with them are counts."""
    change = {at: evidence.change_along_grid(at) for at in spare}
    moving = [at for at in spare if change[at] > 0.02]
    totals = [at for at in moving if key(table.names[at]) == "total"]
    if len(moving) > 1 and totals and _is_sum(table, totals[0], moving):
        return totals[:1]
    if len(moving) > 1 and all(is_fleet(table.names[at]) for at in moving):
        return moving
    if len(moving) == 1 and change[moving[0]] > 0.25:
        return _the_only(table, moving, "")
    if moving or (spare and len(table) >= _SURELY_BINS):
        problem = "looks like a table of bins, but names no column of counts"
        raise _which_count(table, moving or spare, problem)
    if len(table) >= _SURELY_BINS:
        table.notes.append(
            "The lengths run in even steps, as bins do, but each row was taken as one fish. If a "
            "column counts them, name it with --count-column."
        )
    return []


def _beside_fish(table: Table, evidence: Evidence, spare: list[int]) -> list[int]:
    """Where lengths repeat or skip, a column may still count them by haul or by sex."""
    spare = [at for at in spare if not _says(table, at, _DESCRIBING) and not evidence.in_blocks(at)]
    tallies = [at for at in spare if evidence.tallied(at)]
    # A few counts may rise with length by chance.
    exempt = [at for at in spare if len(table) < _SURELY_BINS and _hinted(table, at)]
    spare = [at for at in spare if at in exempt or not evidence.grows_with_length(at)]
    spare = [at for at in spare if not evidence.all_different(at)]
    hinted = [at for at in {*tallies, *spare} if _hinted(table, at)]
    if len(hinted) == 1 and tallies == hinted:
        return _the_only(table, hinted, "")
    whole = [at for at in spare if evidence.whole(at)]
    shaped = [at for at in whole if evidence.grid is not None or evidence.mostly_small(at)]
    if suspects := list(dict.fromkeys([*sorted(hinted), *shaped, *tallies])):
        raise _which_count(table, suspects, "has numbers that look like counts of fish")
    if whole:
        table.notes.append(
            f"Each row was taken as one fish, without using {table.headings(whole)}. If "
            f"{table.heading(whole[0])} counts the fish, give --count-column "
            f"{table.reference(whole[0])}."
        )
    return []


def _hinted(table: Table, column: int) -> bool:
    named = role(table.names[column]) in ("share", "measured", "one sex")
    return named or _says(table, column, _COUNTING)


def _the_only(table: Table, columns: list[int], problem: str) -> list[int]:
    if len(columns) != 1:
        raise _which_count(table, columns, problem)
    if table.names[columns[0]]:
        table.notes.append(
            f"Column {table.heading(columns[0])} was read as counts. If each row is one fish, give "
            "--layout fish."
        )
    return columns


def _note_factors(table: Table, spare: list[int]) -> None:
    for at in (at for at in spare if _says(table, at, _RAISING)):
        table.notes.append(
            f"Column {table.heading(at)} was not used. If it raises the counts, give "
            f"--raising-column {table.reference(at)}."
        )


def is_fleet(name: str) -> bool:
    """Whether a column is named for one fleet, such as `Fleet_2` or `gill_net`."""
    return any(role(word) == "fleet" or _GEAR.fullmatch(word) for word in tokens(name))


def _is_sum(table: Table, total: int, columns: list[int]) -> bool:
    values = np.nan_to_num(table.rough(columns)).clip(0, 1e15).sum(axis=1)
    return np.allclose(values / 2, np.nan_to_num(table.rough(total)), rtol=1e-3)


def _which_count(table: Table, columns: list[int], problem: str) -> InputError:
    if not columns:
        return InputError(f"{table.name} {problem}. Name it with --count-column.")
    sexes = [at for at in table.numeric() if is_sex(table.names[at])]
    named = sexes if columns[0] in sexes else columns[:1]
    several = ""
    if len(columns) > 1:
        several = " Several, with commas between, are added up."
        several += " If each is a year, give --layout bins-down."
    return InputError(
        f"{table.name} {problem} ({table.headings(columns)}). If each row is one fish, give "
        "--layout fish. Otherwise name the counts, as in --count-column "
        f"{','.join(map(table.reference, named))}.{several}"
    )
