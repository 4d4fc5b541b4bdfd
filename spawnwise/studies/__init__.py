"""The public functions that repeat published studies."""
