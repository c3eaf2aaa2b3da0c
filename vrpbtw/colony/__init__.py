"""The solver: it steers the bees, and the kernels search."""
