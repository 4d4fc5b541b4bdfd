"""Files other than lengths: species, series and plain tables."""
