"""Which model answers for a species."""

from typing import Any

from models.aliases import Progress
from spawnwise.console import note
from spawnwise.formats import printable
from spawnwise.registry.models import Model, find_model
from spawnwise.species import as_species


def model_for(
    species: Any,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Model:
    """The species' model, trained first if the registry has none."""
    species = as_species(species)
    if found := find_model(species):
        return found
    note(
        f"The registry has no model for {printable(species.name)} with these assumptions, so one "
        "is trained now. Later runs reuse it."
    )
    from spawnwise.registry.trainer import train

    trained = train(species, scheduler=scheduler, workers=workers, progress=progress)
    return find_model(species) or trained
