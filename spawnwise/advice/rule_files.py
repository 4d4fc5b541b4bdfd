"""Harvest rules that a user wrote, named on the command line as FILE.py:FUNCTION."""

import functools
import runpy
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from models.errors import InputError
from simulators.harvest.rules import Advice, Observed, Rule


def rule_named(text: str) -> str | Rule:
    """The function that `FILE.py:FUNCTION` names, found by running the file; else the text."""
    file, _, name = text.rpartition(":")  # A Windows path has a colon of its own.
    if text.lower().endswith(".py"):
        raise InputError(f"{text} names no function. Give it as {text}:my_rule.")
    if not file:
        return text
    path = Path(file)
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give the rule as FILE.py:FUNCTION.")
    with _blamed_on(path):
        function = runpy.run_path(str(path)).get(name)
    if not callable(function):
        raise InputError(f"{path} defines no function named {name!r}. Check the spelling.")

    @functools.wraps(function)
    def rule(seen: Observed) -> Advice | float:
        with _blamed_on(path):
            return function(seen)

    rule.__name__ = name
    return rule


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename) == path]
        place = f"{path}, line {lines[-1]}" if lines else str(path)
        cause = f"{type(error).__name__}: {error}".rstrip(".")
        raise InputError(f"{place}: {cause}. Correct the rule, then try again.") from error
