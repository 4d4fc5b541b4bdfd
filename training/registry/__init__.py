"""MLflow tracking and the model registry. Lookups never import MLflow, which takes seconds."""
