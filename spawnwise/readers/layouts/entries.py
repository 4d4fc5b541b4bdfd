"""What every layout gives, and the step from that to fish in cm."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.account import Account
from spawnwise.readers.cells.labels import combined
from spawnwise.readers.cells.names import KINDS, LengthName, key, role
from spawnwise.readers.cells.sexes import UNSEXED, sexes_of, stated_codes
from spawnwise.readers.fish import UNKNOWN_KIND, Fish, kind_code
from spawnwise.readers.layouts.samples import Samples, named_groups
from spawnwise.readers.meaning.selection import NOT_CHOSEN, Condition
from spawnwise.readers.meaning.widths import infer_widths
from spawnwise.readers.measures import Sizes, settle_unit
from spawnwise.readers.table import NO_COLUMN, Table, column_for
from spawnwise.readers.wording import listed, shown

NO_YEAR = -1


@dataclass(frozen=True, eq=False)
class Entries:
    """A table's lengths as they are written, one entry for each count.

    Without `count`, each entry is one fish. `complete` says that no bin is left out for being
    empty. `pending` holds the conditions of `--where` that the table's own columns did not meet.
    """

    layout: str
    samples: Samples
    sizes: Sizes
    header: LengthName
    count: Floats | None = None
    measured: Floats | None = None
    complete: bool = False
    pending: list[Condition] = field(default_factory=list)
    sex_codes: str | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """One table's fish, and how they were understood.

    `guessed` fish may be no fish at all. `columns` names the labels that hold the species, and
    those that the options for groups mean.
    """

    name: str
    fish: Fish
    description: str
    unit: str | None
    unit_reason: str
    binned: bool
    notes: tuple[str, ...]
    doubt: str | None
    pending: list[Condition]
    sheet: str | None
    guessed: bool
    account: Account
    columns: dict[str, str]


def reading_of(table: Table, entries: Entries) -> Reading:
    """The entries as fish in cm, each with the width of its bin."""
    samples, rows = entries.samples, len(entries.sizes.value)
    columns = {option: table.label(at) for option, at in named_groups(table).items()}
    table.options = replace(table.options, **columns)  # type: ignore[arg-type]
    if species := table.used_as("species"):
        columns["species"] = table.label(species[0])
    cm, unit, reason = settle_unit(table, entries.sizes.cm, entries.header.unit)
    length, width, is_open, marks = _bins(table, entries, cm)
    fish = Fish(
        year=np.nan_to_num(samples.year, nan=NO_YEAR).astype(np.int64),
        date=samples.date,
        length=length.round(9),
        width=width,
        count=np.ones(rows) if entries.count is None else entries.count,
        measured=np.full(rows, np.nan) if entries.measured is None else entries.measured,
        open=is_open,
        kind=_kinds(table, entries),
        sex=_sexes(table, entries),
        labels=samples.labels,
    )
    years = (fish.length / cm >= 1900) & (fish.length / cm <= 2100)
    if years.all() and (fish.year > 1).all() and (fish.year < 1000).all():
        raise InputError(
            f"{table.name}: the lengths look like years, and the years like lengths. Swap the two "
            "headers, or name the columns with --length-column and --year-column."
        )
    _use_groups(table, samples)
    _note_idle_flags(table)
    account = Account.of(table, list(samples.labels))
    return Reading(
        table.name,
        fish,
        ", ".join(filter(None, (entries.layout, account.roles, marks))),
        unit,
        reason,
        entries.count is not None,
        tuple(dict.fromkeys(table.notes)),
        table.doubt,
        entries.pending,
        table.grid.sheet,
        _in_doubt(table, entries),
        account,
        columns,
    )


def _in_doubt(table: Table, entries: Entries) -> bool:
    """Whether the fish are bare numbers, or a few numbers among much text, as in metadata."""
    text = sum(len(lines) for lines, why in table.left_out if why != NOT_CHOSEN)
    named = entries.header.rank or entries.complete or entries.samples.year.max() > 1000
    return not named or len(table) < min(text, 5)


def _note_idle_flags(table: Table) -> None:
    for option in ("count", "year", "date", "raising", "sample_size", "species"):
        wanted = getattr(table.options, f"{option}_column")
        if wanted and key(wanted) != NO_COLUMN and table.find(wanted) not in table.uses:
            flag = f"--{option.replace('_', '-')}-column"
            table.notes.append(f"{flag} was not used: it does not apply to this layout.")


def _use_groups(table: Table, samples: Samples) -> None:
    options, own = table.options, list(map(table.label, range(len(table.names))))
    names = [name for name in samples.labels if name in own]
    found = {
        "groups": options.by,
        "sexes": column_for(list(samples.labels), "sex", options.sex_column, table.name),
        "kinds of length": next((name for name in names if role(name) == "length type"), None),
    }
    if not options.fleet_column or options.fleet_column in names:
        found["fleets"] = column_for(names, "fleet", options.fleet_column, table.name)
    for meaning, name in found.items():
        if name in names and table.uses.get(own.index(name)) != "species":
            table.use(own.index(name), meaning)


def _sexes(table: Table, entries: Entries) -> Any:
    columns, options = entries.samples.labels, table.options
    if (name := column_for(list(columns), "sex", options.sex_column, table.name)) is None:
        return np.zeros(len(entries.sizes.value), np.int8)
    labels = columns[name]
    found = sexes_of(labels.names, stated_codes(options.sex_codes or entries.sex_codes))
    unknown = [label for label in labels.present() if found[labels.names.index(label)] is None]
    if unknown and not (len(labels.names) == 1 and unknown == ["0"]):
        table.notes.append(
            f"In column {shown(name)}, fish marked {listed(unknown)} count as unsexed. To use "
            "their sex, give its codes as --sex-codes female=CODE,male=CODE."
        )
    return np.array([sex or UNSEXED for sex in found], np.int8)[labels.codes]


def _kinds(table: Table, entries: Entries) -> Any:
    flag, rows = table.options.length_type, len(entries.sizes.value)
    kinds = np.full(rows, kind_code(flag or entries.header.kind), np.int8)
    for name, labels in entries.samples.labels.items():
        if role(name) == "length type" and not flag:
            words = (key(text).removesuffix("length") for text in labels.names)
            named = np.array([kind_code(KINDS.get(word)) for word in words], np.int8)[labels.codes]
            kinds = np.where(named == UNKNOWN_KIND, kinds, named)
    return kinds


def _bins(table: Table, entries: Entries, cm: Floats) -> tuple[Floats, Floats, Any, str]:
    """Each entry's midpoint and width, whether it is open, and what its label was taken for."""
    sizes, flag, binned = entries.sizes, table.options.bins, entries.count is not None
    label, upper = (sizes.value * cm).round(9), (sizes.upper * cm).round(9)
    is_open, ranged = np.isinf(upper), np.isfinite(upper)
    width = np.zeros(len(label))
    if ranged.any():
        width[ranged], gap = _range_widths(label[ranged], upper[ranged], cm.max())
        # The class 10-14 holds fish measured to the nearest cm, but 10-14.9 starts at 10.
        whole = gap > 0.99 * cm.max()
        label = label - (gap / 2 if flag == "mid" or (whole and not flag) else 0.0)
    under = sizes.under & ~_first_on_grid(label, ~ranged & ~is_open & ~sizes.under, sizes.under)
    plain = ~ranged & ~is_open & ~under
    lower = flag == "lower" if flag else entries.header.mark == "lower"
    lower |= not flag and not entries.header.mark and _open_on_grid(label, plain, is_open)
    if plain.any():
        keys = _stocks_and_samples(table, entries)
        counts = None if entries.count is None else entries.count[plain]
        width[plain] = infer_widths(
            label[plain], keys[0][plain], keys[1][plain], counts, lower, entries.complete
        )
    closed = plain | ranged
    mid = np.where(ranged | lower, label + width / 2, label)
    if is_open.any():
        last = np.flatnonzero(closed)[label[closed].argmax()] if closed.any() else None
        width[is_open] = 1.0 if last is None else width[last]
        # After midpoints 57.5 and 62.5, the open bin is written either as 67.5+ or as 65+.
        as_mid = last is not None and np.isclose(label, mid[last] + width[last])
        mid[is_open] = np.where(as_mid, label, label + width / 2)[is_open]
    if under.any():
        first = width[closed][label[closed].argmin()] if closed.any() else 1.0
        width[under] = np.minimum(first, label[under])
        mid[under] = (label - width / 2)[under]
        table.notes.append("Fish under the first bin were put in one more bin just below it.")
    if not binned and not ranged.any():
        return mid, width, is_open, "measured to the unit below" if lower else ""
    if entries.complete and len(np.unique(label)) > limits.BINS:
        limits.refuse(table.name, limits.BINS, "bins")
    guessed = not (flag or entries.header.mark)
    marks = "lower edges" if lower else "ranges" if ranged.any() else "midpoints"
    marks += " (assumed; see --bins)" if guessed and not ranged.any() else ""
    low, high = (f"{x:.4g}" for x in (width.min(), width.max()))
    return (
        mid,
        width,
        is_open,
        f"bins of {low if low == high else f'{low} to {high}'} cm as {marks}",
    )


def _range_widths(low: Floats, high: Floats, unit: float) -> tuple[Floats, float]:
    """The widths of bins given by both ends, and the gap that their labels leave between them."""
    edges = np.unique(np.column_stack([low, high]), axis=0)
    gaps = (edges[1:, 0] - edges[:-1, 1]).round(6)
    gap = float(gaps.min()) if len(gaps) else 0.0
    gap = gap if 0 < gap <= 1.001 * np.diff(edges).min() and gap <= max(unit, 1) else 0.0
    return high - low + gap, gap


def _first_on_grid(label: Floats, plain: Any, under: Any) -> Any:
    """Where labels run as <=22, 24, 26, so that the first is a bin like the others."""
    labels = np.unique(label[plain & under.any()])
    return np.isclose(label, 2 * labels[0] - labels[1] if len(labels) > 1 else np.nan)


def _open_on_grid(label: Floats, plain: Any, is_open: Any) -> bool:
    """Whether labels run as 56, 58, 60+, which only lower edges do."""
    if not is_open.any() or len(labels := np.unique(label[plain])) < 2:
        return False
    step, top = labels[-1] - labels[-2], label[is_open].min()
    return bool(np.isclose(top - labels[-1], step) and np.isclose(labels[-1], round(labels[-1], 0)))


def _stocks_and_samples(table: Table, entries: Entries) -> tuple[Any, Any]:
    """Numbers for the sets of rows that may each have a grid of their own."""
    samples, apart = (
        entries.samples,
        [table.options.by, *map(table.label, table.used_as("species"))],
    )
    stock, sample = [np.zeros(len(samples.year))], [samples.year]
    if entries.count is not None:
        sample.append(samples.date)
    for name, labels in samples.labels.items():
        if name in apart or key(name) == "stock":
            stock.append(labels.codes)
        elif role(name) in ("fleet", "length code"):
            sample.append(labels.codes)
    return combined(*stock), combined(*sample)
