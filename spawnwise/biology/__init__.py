"""Life history from the user's own data: growth, mortality, maturity, weight, species files."""
