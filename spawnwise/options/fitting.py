"""The options of `fit`, and which method takes each."""

from spawnwise.options import Option, by_name
from spawnwise.options.scoring import HISTORY

FITTING = by_name(
    *(HISTORY[name] for name in ("catch", "catch_from_start", "index", "fleet_catch")),
    Option("steps", "LIME's steps in a year, up to 12.", "whole", metavar="N", default=1),
    Option(
        "shape",
        "A gear's curve: flat-topped or domed. With no gear named, every gear's. May be repeated.",
        "texts",
        metavar="[GEAR=]SHAPE",
    ),
    Option(
        "m_length",
        "For gears: take M as inverse to length, and the species' own at this length.",
        "length",
    ),
)
# Each method that takes any of those, under its title.
TAKES = {
    "lime": ("LIME", ("catch", "index", "steps")),
    "catch_and_length": ("catch-and-length", ("catch", "catch_from_start")),
    "gears": ("gears", ("fleet_catch", "shape", "m_length")),
}
