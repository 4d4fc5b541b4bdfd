"""Finding commands: each module of a command package holds one, named `command`."""

import importlib
import pkgutil
from types import ModuleType

import click


def commands_in(package: ModuleType) -> list[click.Command]:
    """The package's commands, in the order of their modules' names."""
    names = (module.name for module in pkgutil.iter_modules(package.__path__))
    return [importlib.import_module(f"{package.__name__}.{name}").command for name in names]
