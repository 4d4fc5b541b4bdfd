"""Fisheries mathematics. Arrays in, records out; no files and no printing. Internal."""
