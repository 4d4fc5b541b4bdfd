"""The options of a prediction and of a training, besides the reader's."""

from spawnwise.options import Option, by_name, choice

SPECIES = Option("species", "A built-in name or a species file.", metavar="SPECIES")

# What is known of the fishery, beside its lengths.
HISTORY = by_name(
    Option("catch", "All fleets' catch in weight, by year, from as early as it is known.", "table"),
    Option("catch_from_start", "The catch series begins with the fishery.", "switch"),
    Option(
        "effort",
        "Fishing effort by year, in any unit; or its trend over the last ten years.",
        "table",
        ("steady", "rising", "falling"),
    ),
    Option("index", "An index of abundance, by year.", "table"),
    Option(
        "fleet_catch",
        "Each fleet's catch, to weight its lengths: fleet, year, and catch (in weight) or number.",
        "table",
    ),
)

SAMPLE = choice(
    "sample",
    "catch survey",
    "Whether the lengths come from the catch or from a survey's own gear.",
    otherwise="as in the species file, else catch",
)
SCORING = by_name(
    Option("model", "Use this registered model.", metavar="NAME[@ALIAS|/VERSION]"),
    SAMPLE,
    Option("limit", "The SPR under which fishing is too hard.", "share", default=0.3),
    Option("target", "The SPR to aim for.", "share", default=0.4),
    Option("hindsight", "Score every year from all the data, later years included.", "switch"),
)

LANGUAGE = Option(
    "language",
    "The language of the report's first sheet: en, es, pt, fr, id or zh.",
    metavar="CODE",
)

DESIGN = choice("design", "realistic han2021", "How the stocks are simulated.", default="realistic")
