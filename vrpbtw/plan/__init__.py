"""What is answered: the solution, its schedule, validation and reasons."""
