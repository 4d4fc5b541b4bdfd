"""Operating models with known truth, sampling and harvest rules. Internal."""
