"""What can go wrong with the registry. Each is an `InputError`, so users get a message."""

from models.errors import InputError


class ModelNotFound(InputError):
    """The registry has no model, version or alias of that name."""


class StoreError(InputError):
    """The store or its server cannot be read or written."""
