"""R's .rds, .rda and .RData files: data frames, matrices and TropFishR's `lfq` lists.

They are parsed as data. No R code is run.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.files.frames import from_frame
from spawnwise.readers.files.parts import parts
from spawnwise.readers.files.sources import Upload
from spawnwise.readers.files.workbooks import cell_text

_SIGNATURE = re.compile(rb"(RD[XAB][23]\n)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0|A\r?\n[23]\r?\n\d{6}\r?\n)")
_DEEPEST_LIST = 3


def is_r_file(data: bytes) -> bool:
    """Whether the bytes, once decompressed, start as R's saved objects do."""
    return bool(_SIGNATURE.match(data))


def objects(file: Upload, chosen: str | int | None) -> Iterator[Grid]:
    """The chosen table of an R file, or each in turn."""
    if len(file.data) > limits.R_BYTES:
        limits.refuse(file.name, limits.R_BYTES // limits.MEGABYTE, "MB unpacked for an R file")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # rdata warns of every class that it does not know.
            tables = dict(_tables("", _parsed(file), _DEEPEST_LIST))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # rdata raises many kinds on what it cannot parse.
        raise InputError(
            f"{file.name} is an R file that is damaged, or holds something that cannot be read. "
            "In R, save the table alone with write.csv or saveRDS."
        ) from error
    if not tables:
        raise InputError(
            f"{file.name} holds no data frame, matrix or lfq of lengths. In R, save the table "
            "with write.csv."
        )
    for part in parts(file.name, "object", list(tables), list(tables), chosen):
        yield from_frame(part.title, tables[part.name], notes=part.notes, sheet=part.name or None)


def _parsed(file: Upload) -> Any:
    from rdata import conversion, parser

    def sequence(expand: Any, state: Any) -> Any:
        """R stores 1:n as three numbers, whatever n is."""
        limits.check_shape(file.name, int(state.value[0]), 1)
        return expand(state)

    compact = {
        name: partial(sequence, expand) if name.startswith(b"compact") else expand
        for name, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    parsed = parser.parse_data(file.data, altrep_constructor_dict=compact)
    classes: Any = {**conversion.DEFAULT_CLASS_MAP, "Date": _days, "POSIXct": _seconds}
    return conversion.convert(parsed, classes, default_encoding="utf-8")


def _days(values: Any, attributes: Mapping[str, Any]) -> Any:
    return _seconds(np.ma.filled(np.ma.asarray(values, float), np.nan) * 86_400, {})


def _seconds(values: Any, attributes: Mapping[str, Any]) -> Any:
    """Times as dates in their own zone, where midnight on 1 January is in the right year."""
    seconds: Any = np.ma.filled(np.ma.asarray(values, float), np.nan)
    times = pd.to_datetime(seconds, unit="s", utc=True, errors="coerce")
    with suppress(KeyError, ValueError):
        times = times.tz_convert(str(attributes["tzone"][0]) or "UTC")
    return times.strftime("%Y-%m-%d").to_numpy(object, na_value="")


def _tables(name: str, value: Any, depth: int) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table in an object, under the name that R would reach it by.

    TropFishR's catches at age are passed over, and so is a list's matrix that has no names.
    """
    if isinstance(value, pd.DataFrame):
        # Row names that are only the rows' numbers are no data.
        numbered = all(str(label).isdigit() for label in value.index[:100])
        worded = not all(re.search(r"\d", str(column)) for column in value.columns)
        yield name, value.reset_index(drop=True) if numbered and worded else value
    elif isinstance(value, Mapping) and {"midLengths", "catch"} <= value.keys():
        yield name, _lfq(value)
    elif isinstance(value, Mapping) and depth and not {"age", "catch"} <= value.keys():
        for key, inner in value.items():
            yield from _tables(f"{name}${key}" if name else str(key), inner, depth - 1)
    elif getattr(value, "ndim", 0) == 2 and ("$" not in name or hasattr(value, "to_pandas")):
        frame = value.to_pandas() if hasattr(value, "to_pandas") else pd.DataFrame(value)
        yield name, frame.rename_axis(index=None, columns=None)


def _lfq(lfq: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each of `midLengths`, and a column of `catch` for each date."""
    mids, catch = np.asarray(lfq["midLengths"]), lfq["catch"]
    counts = np.asarray(catch, float).reshape(len(mids), -1)
    names = ["count"] if counts.shape[1] == 1 else [f"V{n + 1}" for n in range(counts.shape[1])]
    for key in ("years", "dates"):
        if len(times := np.atleast_1d(lfq.get(key, ()))) == counts.shape[1]:
            names = list(map(cell_text, times))
    table = pd.DataFrame(counts, columns=names)
    table.insert(0, "midLengths", mids)
    return table
