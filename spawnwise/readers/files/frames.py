"""DataFrames and Parquet files."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.grid import Grid, encode
from spawnwise.readers.files.sources import Upload
from spawnwise.readers.files.workbooks import cell_text


def from_frame(name: str, frame: pd.DataFrame, **details: Any) -> Grid:
    """A DataFrame's cells, with its index if that holds years or lengths."""
    limits.check_shape(name, *frame.shape)
    numbered = list(frame.columns) == list(range(frame.shape[1]))
    header = [_name(column) for column in frame.columns]
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    if _index_is_data(frame.index, header):
        header = [_name(level) for level in frame.index.names] + header
        columns = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)] + columns
    return replace(_grid(name, None if numbered else header, columns, len(frame)), **details)


def from_parquet(file: Upload) -> Grid:
    """A Parquet file's cells."""
    import pyarrow.parquet as pq

    try:
        meta = pq.read_metadata(io.BytesIO(file.data))
        limits.check_shape(file.name, meta.num_rows, meta.num_columns)
        size = sum(meta.row_group(at).total_byte_size for at in range(meta.num_row_groups))
        if size > limits.UNPACKED_BYTES:
            limits.refuse(file.name, limits.UNPACKED_BYTES // limits.MEGABYTE, "MB unpacked")
        # Text stays in its dictionary, since one long cell repeated would fill the memory.
        parquet = pq.ParquetFile(io.BytesIO(file.data), read_dictionary=meta.schema.names)
        table = parquet.read()
        table.validate(full=True)
        frame = table.to_pandas()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Arrow and pandas raise many kinds on a damaged file.
        raise InputError(f"{file.name} is a damaged Parquet file. Export it again.") from error
    return from_frame(file.name, frame)


def _name(label: Any) -> str:
    if isinstance(label, tuple):
        return " ".join(map(_name, label))
    return "" if str(label).startswith("Unnamed: ") else cell_text(label)


def _index_is_data(index: pd.Index, header: Sequence[str]) -> bool:
    if any(index.names):
        return not set(index.names) <= set(header)
    if not pd.api.types.is_integer_dtype(index):
        return True
    # Row numbers start near zero, or have gaps where rows were dropped.
    even = len(index) and index[0] > 1 and len(set(np.diff(index))) <= 1
    return bool(even) and all(any(c.isdigit() for c in name) for name in header)


def _text(column: Any) -> tuple[Any, Any]:
    """A column's distinct values as text, and each row's place among them; -1 where missing."""
    try:
        places, values = pd.factorize(column)
    except TypeError:  # Lists and the like.
        places, values = pd.factorize(column.map(str))
    if values.dtype.kind in "iuf":
        return places, pc.cast(pa.array(values.to_numpy()), pa.string())
    if values.dtype.kind == "M":
        return places, pa.array(list(pd.DatetimeIndex(values).date.astype(str)), pa.string())
    return places, pa.array([cell_text(v).encode(errors="replace") for v in values], pa.string())


def _grid(name: str, header: list[str] | None, columns: Sequence[Any], height: int) -> Grid:
    parts = [_text(column) for column in columns]
    names = pa.array([text.encode(errors="replace") for text in header or []], pa.string())
    coded, words = encode([names, *(text for _, text in parts)])
    codes = np.zeros((height + 1, len(columns)), np.int32)
    codes[0, : len(names)] = coded[0]
    for at, (places, _) in enumerate(parts):
        codes[1:, at] = np.append(coded[at + 1], 0)[places]
    widths = np.full(height + 1, len(columns))
    return Grid(name, codes, words, np.arange(height + 1), widths).trimmed()
