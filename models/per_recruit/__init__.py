"""Yield and spawning biomass per recruit, and the reference points that follow from them."""
