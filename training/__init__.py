"""Training designs, datasets, evaluation, studies and the registry. Internal."""
