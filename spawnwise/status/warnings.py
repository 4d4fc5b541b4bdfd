"""The named warnings of a result: the ensemble's, and those on how its lengths were pooled."""

from ensemble import cautions

POOLED_FLEETS = "pooled_fleets"
SENTENCES = cautions.SENTENCES | {
    POOLED_FLEETS: "Fleets that catch different lengths are pooled by the number measured, which "
    "need not be their share of the catch. Give each fleet's catch with --fleet-catch.",
}
