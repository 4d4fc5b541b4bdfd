"""What lengths mean once they are read: their bins, their kind and their plausibility."""
