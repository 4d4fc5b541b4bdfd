"""The trained model behind advice that rests on the ensemble."""

from typing import Any

from models.species import Species


def chosen_model(species: Species, model: Any) -> Any:
    """`model` itself, the one of that name, or else the species' champion, trained if need be."""
    from spawnwise.status.models import load_model, model_for

    if model is None:
        return model_for(species)
    return load_model(model) if isinstance(model, str) else model
