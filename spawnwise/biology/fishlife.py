"""Getting and reading FishLife's 2017 fit. It is GPL, so it is never shipped with Spawnwise."""

import hashlib
import io
import logging
import os
import tempfile
import warnings
import zipfile
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_data_path

from models.aliases import Floats, Ints, Progress
from models.errors import InputError
from spawnwise.console import note, progress_bar, warn
from spawnwise.readers.files.sources import Upload

URL = (
    "https://raw.githubusercontent.com/James-Thorson-NOAA/FishLife/"
    "54c42400ba3ab2694c7d5aa828b1d59695e6b5ed/data/FishBase.rda"
)
SHA256 = "dc0922749d1050d6a1e1f962dd825591f02d1af550858d3c3c75d1e61699b946"
BYTES = 3_774_148
_FILE = "FishBase.rda"
# The few arrays that are used, which load a hundred times as fast. The name holds their format.
_EXTRACT = "extract-1.npz"
_COLUMNS = ["Loo", "K", "M", "Lm"]
_MOST_BYTES = 100_000_000
_TIMEOUT_SECONDS = 30


class FishLifeError(InputError):
    """FishLife could not be fetched or read."""


class FishLifeMissing(FishLifeError):
    """There is no copy of FishLife, and no download was asked for."""


@dataclass(frozen=True, eq=False)
class FishLife:
    """A row for each taxon, named Class_Order_Family_Genus_species.

    `means` and `covariances` are of the logs of Linf, K, M and L50, and `studies` counts the
    observations of each.
    """

    names: Any
    means: Floats
    covariances: Floats
    studies: Ints


def folder() -> Path:
    """Where the download is kept: beside the models."""
    given = os.environ.get("SPAWNWISE_HOME")
    home = Path(given).expanduser() if given else user_data_path("spawnwise", appauthor=False)
    return home / "fishlife"


def is_stored() -> bool:
    """Whether an earlier lookup has left a copy on this machine."""
    return any(os.path.isfile(folder() / name) for name in (_EXTRACT, _FILE))  # noqa: PTH113


def load_fishlife(copy: Any = None, download: bool = False) -> FishLife:
    """FishLife from the user's `copy`, else from the stored one, else by a download if allowed."""
    if copy is not None:
        return _from_copy(copy)
    if stored := _stored():
        return stored
    path = folder() / _FILE
    if not (path.is_file() and _is_published(path.read_bytes())):
        if not download:
            raise FishLifeMissing(
                "FishLife is not on this machine. It is GPL-3, so it does not come with Spawnwise. "
                f"Add --download to fetch it once ({BYTES / 1e6:.1f} MB). {_elsewhere()}"
            )
        _download()
    return _kept(_parsed(path.read_bytes(), _FILE))


def address() -> str:
    """Where a download comes from. The checksum holds for a mirror too."""
    return os.environ.get("SPAWNWISE_FISHLIFE_URL") or URL


def _elsewhere() -> str:
    return (
        f"Or save {URL} on any machine and give it with --fishlife. `spawnwise species prior` "
        "needs no download."
    )


def _is_published(data: bytes) -> bool:
    return hashlib.sha256(data).hexdigest() == SHA256


def _from_copy(copy: Any) -> FishLife:
    name, data = (copy.name, copy.data) if isinstance(copy, Upload) else (copy, _read(copy))
    if _is_published(data):
        return _stored() or _kept(_parsed(data, name))
    # A compressed file can unpack to any size, so a service opens only the one that it knows.
    if isinstance(copy, Upload):
        raise FishLifeError(f"{name} is not FishLife's 2017 fit: its checksum differs. Get {URL}.")
    fit = _parsed(data, name)
    warn(f"{name} is not the copy of FishLife that Spawnwise was tested with, which is {URL}.")
    return fit


def _read(path: Any) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "That is not a path"
        raise FishLifeError(f"{path}: {cause}. Give the path of FishLife's {_FILE}.") from None
    if len(data) > _MOST_BYTES:
        raise FishLifeError(f"{path} is far larger than FishLife's {_FILE}. Get {URL}.")
    return data


def _parsed(data: bytes, name: object) -> FishLife:
    import rdata

    note("Reading FishLife, which takes a few seconds.")
    try:
        with warnings.catch_warnings(action="ignore"):
            saved = rdata.read_rda(io.BytesIO(data))["FishBase"]
        names = np.array(saved["ParentChild_gz"]["ChildName"], str)
        at = np.array([list(saved["Y_ij"].columns).index(column) for column in _COLUMNS])
        studies = np.zeros((len(names), len(at)), np.int64)
        np.add.at(studies, np.array(saved["g_i"], int) - 1, saved["Y_ij"][_COLUMNS].notna())
        rows = np.arange(len(names))
        means = np.array(saved["beta_gv"], float)[np.ix_(rows, at)]
        covariances = np.array(saved["Cov_gvv"], float)[np.ix_(rows, at, at)]
        if not (np.isfinite(means).all() and np.isfinite(covariances).all()):
            raise ValueError("a value is missing")
    except Exception:  # rdata raises whatever its decompressor or its parser meets.
        raise FishLifeError(
            f"{name} is not FishLife's {_FILE}, or is damaged. A saved web page will not do: get "
            f"the file itself from {URL}."
        ) from None
    return FishLife(names, means, covariances, studies)


def _stored() -> FishLife | None:
    try:
        with (folder() / _EXTRACT).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return FishLife(*(arrays[item.name] for item in fields(FishLife)))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def _kept(fit: FishLife) -> FishLife:
    """The fit, after storing it if the disk allows."""
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder()) as scratch:
            np.savez(Path(scratch, _EXTRACT), **vars(fit))
            Path(scratch, _EXTRACT).replace(folder() / _EXTRACT)
    return fit


class _Bar:
    """Our progress bar, with the face that pooch expects of one."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.total, self.done = progress, 0, 0

    def update(self, more: int) -> None:
        self.done += more
        self.progress("Downloading FishLife", min(self.done / (self.total or BYTES), 1.0))

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        pass


def _download() -> None:
    """pooch gives the file its name only once the whole of it has passed the checksum."""
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    try:
        with progress_bar() as progress:
            fetch = pooch.HTTPDownloader(_Bar(progress), 2**16, timeout=_TIMEOUT_SECONDS)
            pooch.retrieve(address(), f"sha256:{SHA256}", _FILE, folder(), downloader=fetch)
    except requests.HTTPError as error:
        cause = f"the server answered {getattr(error.response, 'status_code', 'with an error')}"
    except requests.exceptions.ChunkedEncodingError:
        cause = "the connection was cut"
    except requests.RequestException:
        cause = "the server could not be reached, or stopped answering"
    except OSError as error:
        cause = f"{folder()} cannot be written ({error.strerror or error})"
    except ValueError:
        cause = "what arrived has the wrong checksum, as when a network shows a sign-in page"
    else:
        note(f"Saved FishLife (GPL-3) in {folder()}.")
        return
    raise FishLifeError(f"FishLife was not downloaded: {cause}. Try again. {_elsewhere()}")
