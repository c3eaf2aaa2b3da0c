"""Changing a plan: ruin, insertion and reshaping, under simulated annealing."""
