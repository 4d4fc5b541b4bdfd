"""What cells mean: names, numbers, dates, lengths and labels."""
