"""All that reaches into Numba: the decorators, linking and the disk cache."""
