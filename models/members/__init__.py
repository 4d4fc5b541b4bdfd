"""The members of the ensemble. Each module here defines one, named `MEMBER`, which enrols it."""

import importlib
import pkgutil
from functools import cache

from models.member import Member


@cache
def members() -> dict[str, Member]:
    """Every member, by name. Those that need only lengths come first."""
    modules = (f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__))
    found = (importlib.import_module(module).MEMBER for module in modules)
    return {member.name: member for member in sorted(found, key=lambda m: m.needs_catch)}
