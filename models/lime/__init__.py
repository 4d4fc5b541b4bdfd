"""The kernels of LIME: its population, its likelihood and the Laplace approximation."""
