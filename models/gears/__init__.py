"""Several gears fitted together by a catch curve in length (Medley 2025)."""
