"""Zip archives, and files compressed with gzip, bzip2 or xz. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.files.parts import Part, describes_data, parts
from spawnwise.readers.files.sources import Upload
from spawnwise.readers.wording import listed

_COMPRESSED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]": bz2, rb"\xfd7zXZ": lzma}
_OF_A_WORKBOOK = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
_TABLE = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|ss|ss_new|xlsx|xlsm|xls|ods|parquet|rds|rda|rdata)(\.gz)?|^[^.]+)$",
    re.I,
)


def decompressed(file: Upload) -> Upload:
    """The file without its compression, if it has any."""
    for mark, module in _COMPRESSED.items():
        if re.match(mark, file.data):
            with _unpacking(file.name), module.open(io.BytesIO(file.data)) as stream:
                return Upload(file.name, _within_limit(file.name, stream))
    return file


def is_archive(file: Upload) -> bool:
    """Whether the file is a zip of other files, and not a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            return file.data.startswith(b"PK") and _OF_A_WORKBOOK.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return file.data.startswith(b"PK") and file.name.lower().endswith(".zip")


def members(file: Upload, chosen: str | int | None) -> Iterator[tuple[Part, Upload, Any]]:
    """The chosen table of a zip or each in turn, with the sheet to read if it is a workbook."""
    with _unpacking(file.name):
        archive = zipfile.ZipFile(io.BytesIO(file.data))
    every = [
        name for name in archive.namelist() if not re.search(r"(^|/)(\.|__MACOSX|~\$)|/$", name)
    ]
    tables = [name for name in every if _TABLE.search(PurePosixPath(name).name)]
    usual = [name for name in tables if not describes_data(PurePosixPath(name).stem)] or tables
    if not usual:
        held = f" It has: {listed(every)}." if every else ""
        raise InputError(f"{file.name} holds no table.{held} Save the table as CSV or xlsx.")
    inner = chosen if str(chosen).lower() == "all" else None
    if len(usual) == 1 and chosen not in tables:
        tables, chosen, inner = usual, None, chosen
    total = 0
    for part in parts(file.name, "file", tables, usual, chosen):
        with _unpacking(file.name), archive.open(part.name) as stream:
            member = decompressed(Upload(part.title, _within_limit(file.name, stream)))
        if (total := total + len(member.data)) > limits.UNPACKED_BYTES:
            limits.refuse(file.name, limits.UNPACKED_BYTES // limits.MEGABYTE, "MB unpacked")
        yield part, member, inner


def _within_limit(name: str, stream: Any) -> bytes:
    """The stream's bytes. An archive's own word for their number is not trusted."""
    data = io.BytesIO()
    while piece := stream.read(limits.MEGABYTE):
        if data.write(piece) and data.tell() > limits.FILE_BYTES:
            limits.refuse(name, limits.FILE_BYTES // limits.MEGABYTE, "MB unpacked")
    return data.getvalue()


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    faults = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
    try:
        yield
    except InputError:
        raise
    except (*faults, ValueError) as error:
        raise InputError(
            f"{name} cannot be unpacked: it is damaged, has a password, or was packed in an "
            "unusual way. Unpack it yourself, and give the table."
        ) from error
