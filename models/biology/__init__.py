"""Weight and maturity at length, and the pooling of published estimates."""
