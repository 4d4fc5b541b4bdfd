"""Published studies, repeated beside their own results."""
