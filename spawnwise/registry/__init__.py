"""Keeping models: finding, training, promoting and sharing them."""
