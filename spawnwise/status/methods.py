"""One method alone, chosen by name, as the command line and the service ask for it."""

from collections.abc import Mapping
from typing import Any

from models.errors import InputError, about
from models.members import members
from spawnwise.options.fitting import FITTING, TAKES
from spawnwise.status.gears import EVERY_GEAR, gears_fitted
from spawnwise.status.history import History
from spawnwise.status.members import Fitted, member_fitted

GEARS = "gears"


def method_named(typed: str, given: Mapping[str, Any]) -> str:
    """The method's own name. An option that it would ignore is refused."""
    name, known = typed.lower().replace("-", "_"), [*members(), GEARS]
    if name not in known:
        choices = ", ".join(known).replace("_", "-")
        raise InputError(f"There is no member named {typed[:50]}. Choose one of: {choices}.")
    for option in FITTING.values():
        value = given.get(option.name)
        unset = value is None or (isinstance(value, int | tuple) and value in (option.default, ()))
        users = {method: title for method, (title, own) in TAKES.items() if option.name in own}
        if not unset and value is not False and name not in users:
            with about(option.name):
                verb = "use" if len(users) > 1 else "uses"
                raise InputError(
                    f"Only {' and '.join(users.values())} {verb} {option.flag}. Leave it out."
                )
    return name


def fit_method(
    name: str,
    lengths: Any,
    species: Any,
    given: Mapping[str, Any],
    reading: dict[str, Any],
    dialect: Mapping[str, Any],
) -> Fitted:
    """Fit the method that `method_named` gave, with every option of `FITTING`."""
    tables = {key: given[key] for key in ("catch", "index", "fleet_catch", "catch_from_start")}
    history = History(**tables, dialect=dialect)
    if name != GEARS:
        return member_fitted(name, lengths, species, history, given["steps"], reading)
    return gears_fitted(
        lengths, species, history, _shapes(given["shape"] or ()), None, given["m_length"], reading
    )


def _shapes(typed: Any) -> Mapping[str, str]:
    if isinstance(typed, Mapping):
        return typed
    pairs = (text.rpartition("=") for text in ([typed] if isinstance(typed, str) else typed))
    return {gear.strip() or EVERY_GEAR: shape.strip() for gear, _, shape in pairs}
