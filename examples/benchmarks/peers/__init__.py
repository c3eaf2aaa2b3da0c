"""One module for each solver. `solve(problem, limits, seed)` gives routes for each time limit."""
