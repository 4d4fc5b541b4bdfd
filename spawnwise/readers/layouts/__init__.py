"""The layouts in which lengths are kept."""
