"""What is asked: the problem, its stops, vehicles, times and travel models."""
