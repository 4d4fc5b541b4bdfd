"""From status to advice: reference points, catch-based assessment and harvest rules."""
