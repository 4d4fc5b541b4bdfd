"""Harvest rules, and their closed-loop evaluation on the operating model."""
