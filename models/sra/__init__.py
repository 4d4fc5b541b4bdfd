"""The age-based catch curve, stock reduction analysis and CC-SRA (Thorson and Cope 2015)."""
