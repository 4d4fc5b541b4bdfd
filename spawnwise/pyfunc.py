"""What `mlflow.pyfunc.load_model` calls. Stored models name this module, so it cannot move."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ensemble import storage
from spawnwise.registry.models import Model
from spawnwise.species import as_species
from training.registry.entries import LABEL_FILE
from training.registry.lookup import general_model
from training.registry.store import current_store


@dataclass(frozen=True)
class _Pyfunc:
    model: Model

    def predict(self, lengths: Any, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """MLflow cannot pass None, so a blank option is one that was not given."""
        return self.model.predict(lengths, **{k: v for k, v in (params or {}).items() if v != ""})


def _load_pyfunc(path: str) -> _Pyfunc:
    folder = Path(path)
    ensemble = storage.load(
        folder, weights=lambda checksum: general_model(current_store(), checksum)
    )
    name, _, version = (folder / LABEL_FILE).read_text("utf-8").rpartition("/")
    return _Pyfunc(Model(ensemble, name, int(version), as_species(ensemble.species)))
