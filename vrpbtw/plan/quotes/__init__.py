"""Finding the cheapest legal place for one more stop, in a plan that stays as it is."""
