"""Life histories borrowed from related fish."""
