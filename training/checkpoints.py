"""The finished tasks of a long training, kept on disk as arrays."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ensemble.features import Features
from training.dataset import Labelled

_ARRAYS = ("stock", "year", "summaries", "members")


@dataclass(frozen=True)
class Checkpoints:
    """A result is `Labelled`, or a sequence of arrays. With no `folder`, nothing is kept."""

    folder: Path | None = None

    def has(self, name: str) -> bool:
        """Whether the task was finished."""
        return self.folder is not None and self._file(name).exists()

    def keep(self, name: str, result: Any) -> Any:
        """Write the result whole or not at all, and hand it back."""
        if self.folder is not None:
            self.folder.mkdir(parents=True, exist_ok=True)
            partial = self._file(f"{name}.partial")
            if isinstance(result, Labelled):
                text = json.dumps([result.features.cautions, result.truth.to_dict("list")])
                arrays = (getattr(result.features, part) for part in _ARRAYS)
                np.savez(partial, *arrays, text=np.frombuffer(text.encode(), np.uint8))
            else:
                np.savez(partial, *result)
            partial.replace(self._file(name))
        return result

    def read(self, name: str) -> Any:
        """What `keep` was given."""
        with np.load(self._file(name), allow_pickle=False) as file:
            arrays = [file[f"arr_{i}"] for i in range(len(file) - ("text" in file))]
            if "text" not in file:
                return arrays
            cautions, truth = json.loads(file["text"].tobytes())
        features = Features(**dict(zip(_ARRAYS, arrays, strict=True)), cautions=cautions)
        return Labelled(features, pd.DataFrame(truth))

    def _file(self, name: str) -> Path:
        return Path(self.folder or "") / f"{name}.npz"
