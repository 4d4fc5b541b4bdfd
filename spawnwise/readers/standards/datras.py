"""ICES DATRAS: HL and CA records, its tables of CPUE at length, and exchange files that mix them.

Source: the exchange format's fields and codes, as the R package DATRAS documents them.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.headers import table_under
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.rules import STRATIFIED, Rules
from spawnwise.readers.table import Table, WrongTable

# Each LngtCode's unit and width. Every length is the lower edge of its class.
_CLASSES = {".": ("mm", 1), "0": ("mm", 5), "1": ("cm", 1), "2": ("cm", 2), "5": ("cm", 5)}
_HAUL = "Quarter Country Ship Gear SweepLngt GearEx DoorType StNo HaulNo Year"
# A file for submission has no headers, and its fields in this order.
_FIELDS = {
    "HH": "Month Day TimeShot Stratum HaulDur DayNight ShootLat ShootLong HaulLat HaulLong StatRec "
    "Depth HaulVal HydroStNo StdSpecRecCode BySpecRecCode DataType",
    "HL": "SpecCodeType SpecCode SpecVal Sex TotalNo CatIdentifier NoMeas SubFactor SubWgt "
    "CatCatchWgt LngtCode LngtClass HLNoAtLngt",
    "CA": "SpecCodeType SpecCode AreaType AreaCode LngtCode LngtClass Sex Maturity PlusGr AgeRings "
    "CANoAtLngt IndWgt",
}
_HAUL_KEYS = (
    *(("year",), ("quarter",), ("country",), ("ship", "platform"), ("gear",)),
    *(("stno", "stationname"), ("haulno", "haulnumber")),
)
_HEADER = "^record ?(type|header)$"


def exchange_table(grid: Grid, options: ReadOptions, wanted: str = "HL") -> Table | None:
    """The wanted records of an exchange file, less those of invalid hauls. None for other files."""
    first = grid.codes[:, 0]
    kinds = {kind: grid.words.matching(f"^{kind}$")[first] for kind in _FIELDS}
    kinds = {kind: rows for kind, rows in kinds.items() if rows.any()}
    headers = grid.words.matching(_HEADER)[first]
    bare = grid.codes.shape[1] > 20 and sum(rows.sum() for rows in kinds.values()) == len(grid)
    if not (bare or (headers.any() and (len(kinds) > 1 or "HH" in kinds))):
        return None
    if not (kind := next((kind for kind in (wanted, "HL", "CA") if kind in kinds), None)):
        raise WrongTable(f"{grid.name} has only DATRAS's hauls (HH). Give its HL records too.")
    table = _records(grid, kind, kinds[kind], headers, options)
    if table.keyed("lngtclass", "lngtclas", "lengthclass") is None:
        raise WrongTable(
            f"{grid.name} is a DATRAS exchange file, but the header of its {kind} records has no "
            "LngtClass. Put their own header above them."
        )
    others = ~np.isin(grid.lines, table.grid.lines) & ~headers
    table.left_out.append((grid.lines[others], f"DATRAS records other than {kind}"))
    if len(kinds) > 1:
        table.notes.append(f"This is a DATRAS exchange file. Its {kind} records were read.")
    if "HH" in kinds:
        _follow_hauls(table, _records(grid, "HH", kinds["HH"], headers, options))
    return table


def _records(
    grid: Grid, kind: str, rows: np.ndarray, headers: np.ndarray, options: ReadOptions
) -> Table:
    above = np.flatnonzero(headers)
    if not len(above):
        fields = dict(enumerate(f"RecordType {_HAUL} {_FIELDS[kind]}".split(), 1))
        names = [fields.get(number, "") for number in grid.numbers.tolist()]
        return Table(grid.take(rows), names, options, notes=list(grid.notes))
    own = np.unique(above[np.maximum(np.searchsorted(above, np.flatnonzero(rows)) - 1, 0)])
    if len(np.unique(grid.codes[own], axis=0)) > 1:
        raise WrongTable(f"{grid.name} has {kind} records under different headers. Split the file.")
    return table_under(grid.take(np.append(own[0], np.flatnonzero(rows))).trimmed(), 0, options)


def _follow_hauls(table: Table, hauls: Table) -> None:
    """Apply what the HH records say of each haul."""
    pairs = [(table.keyed(*keys), hauls.keyed(*keys)) for keys in _HAUL_KEYS]
    if not (found := [pair for pair in pairs if None not in pair]):
        return
    ours, theirs = map(list, zip(*found, strict=True))

    def of_hauls(value: str, *keys: str) -> np.ndarray:
        if (column := hauls.keyed(*keys)) is None:
            return np.zeros(len(table), bool)
        marked = hauls.grid.words.matching(value)[hauls.grid.codes[:, column]]
        own = pd.MultiIndex.from_arrays(list(table.grid.codes[:, ours].T))
        return own.isin(list(map(tuple, hauls.grid.codes[marked][:, theirs])))

    table.keep(~of_hauls("^I$", "haulval", "haulvalidity"), "an invalid haul (HaulVal I)")
    if (hourly := of_hauls("^C$", "datatype")).sum() > 0:
        table.notes.append(
            f"{hourly.mean():.0%} of the records give numbers per hour (DataType C), and not per "
            "haul. They are used as they stand."
        )


def rules(table: Table) -> Rules | None:
    """The rules of HL or CA records. Invalid records are dropped, and -9 is a missing value."""
    length, code = table.keyed("lngtclass", "lngtclas"), table.keyed("lngtcode")
    if length is None and table.keyed("speciesvalidity", "recordheader") is not None:
        length, code = table.keyed("lengthclass"), table.keyed("lengthcode")
    aged = table.keyed("canoatlngt", "noatalk", "indwgt", "individualweight") is not None
    count = table.keyed(
        "hlnoatlngt", "canoatlngt", "noatalk", "numberatlength", "cpuenumberperhour"
    )
    if length is None:
        return None
    table.blank(r"^-9(\.0*)?$")
    if (validity := table.keyed("specval", "speciesvalidity")) is not None:
        table.use(validity, "validity")
        table.keep(table.rough(validity) != 0, f"an invalid record ({table.heading(validity)} 0)")
    if code is not None:
        uncoded = table.grid.words.empty[table.grid.codes[:, code]] & ~table.missing(length)
        table.keep(~uncoded, f"a length without its {table.heading(code)}")
    factor = table.keyed("subfactor", "subsamplingfactor")
    found = Rules(
        f"DATRAS {'CA' if aged else 'HL'} records",
        length,
        count,
        mark="lower",
        code=code,
        classes=_CLASSES,
        factor=() if factor is None else (factor,),
        species=_species(table),
        caution=STRATIFIED.format("HL") if aged else None,
    )
    # Its data products have no code, and are in mm.
    return found if code is not None else replace(found, title="a DATRAS table", unit="mm")


def _species(table: Table) -> int | None:
    """One species may have a code of each kind under SpecCode, but it has one accepted name."""
    keys = ("scientificnameworms", "species", "validaphiaid", "validaphia", "aphia", "speccode")
    found = (table.keyed(key) for key in keys)
    return next(
        (at for at in found if at is not None and table.missing(at).sum() < 0.1 * len(table)), None
    )
