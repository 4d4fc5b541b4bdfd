"""The trained model behind advice that rests on the ensemble."""

from typing import Any

from models.species import Species


def chosen_model(species: Species, model: Any) -> Any:
    """`model` itself, the one of that name, or else the species' champion, trained if need be."""
    if not (model is None or isinstance(model, str)):
        return model
    from spawnwise.status.models import load_model, model_for

    return model_for(species) if model is None else load_model(model)
