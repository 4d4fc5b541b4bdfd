"""Which model answers for a species."""

from collections.abc import Iterable
from typing import Any

from spawnwise.console import note
from spawnwise.formats import printable
from spawnwise.registry.models import Model, find_model
from spawnwise.species import as_species


def ready_model(species: Any) -> Model | None:
    """The model that can answer at once, if any. Nothing is trained, and nothing is written."""
    return find_model(species)


def model_for(species: Any, **options: Any) -> Model:
    """The species' model. Takes the options of `models_for`."""
    return models_for([species], **options)[0]


def models_for(species: Iterable[Any], *, register: bool = True, **training: Any) -> list[Model]:
    """Each species' model. `training` may have the `scheduler`, `workers` and `progress`."""
    return [ready_model(one) or _trained(as_species(one), training) for one in species]


def _trained(species: Any, training: dict[str, Any]) -> Model:
    from spawnwise.registry.trainer import train

    note(
        f"The registry has no model for {printable(species.name)} with these assumptions, so one "
        "is trained now. Later runs reuse it."
    )
    trained = train(species, **training)
    return find_model(species) or trained
