"""Numerical tools for kernels, which cannot call SciPy."""
