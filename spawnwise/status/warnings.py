"""The named warnings of a result: the ensemble's, and those on how its lengths were pooled."""

from ensemble import cautions

POOLED_FLEETS = "pooled_fleets"
SENTENCES = cautions.SENTENCES | {
    POOLED_FLEETS: "Fleets that catch different lengths are pooled by the number measured. Unless "
    "the counts are already raised to each fleet's catch, give that catch with --fleet-catch.",
}
