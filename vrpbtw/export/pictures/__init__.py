"""Matplotlib pictures of the routes, the schedule and the search."""
