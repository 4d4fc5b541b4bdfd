"""Members, features, stackers and calibration: the trained ensemble. Internal."""
