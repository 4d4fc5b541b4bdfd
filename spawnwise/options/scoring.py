"""The options of a prediction and of a training, besides the reader's."""

from spawnwise.options import Option, by_name, choice

# What is known of the fishery, beside its lengths.
HISTORY = by_name(
    Option("catch", "Catch in weight, by year.", "table"),
    Option("index", "An index of abundance, by year.", "table"),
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
)

DESIGN = choice("design", "realistic han2021", "How the stocks are simulated.", default="realistic")
