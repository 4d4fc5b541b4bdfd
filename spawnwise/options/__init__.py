"""The options that users set, declared once for the command line, the service and the page.

Nothing here imports a library, so that `--help` starts at once.
"""

from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["text", "texts", "choice", "whole", "share", "length", "switch", "table"]


@dataclass(frozen=True)
class Option:
    """One option. `name` is its keyword in Python and its field in the service.

    `texts` may be repeated, a `whole` number is at least `least`, and a `share` is between 0 and 1.
    A `length` is in cm. A `table` is a file, or else one of `choices`. `otherwise` says in words
    what holds when an option with no `default` is left out.
    """

    name: str
    help: str
    kind: Kind = "text"
    choices: tuple[str, ...] = ()
    metavar: str | None = None
    default: Any = None
    otherwise: str = ""
    least: int = 1

    @property
    def flag(self) -> str:
        """Its name on the command line."""
        return f"--{self.name.replace('_', '-')}"


def choice(name: str, choices: str, text: str, **more: Any) -> Option:
    """An option that is one of some words, which `choices` parts with spaces."""
    return Option(name, text, "choice", tuple(choices.split()), **more)


def by_name(*options: Option) -> dict[str, Option]:
    """The options under their names, in order."""
    return {option.name: option for option in options}
