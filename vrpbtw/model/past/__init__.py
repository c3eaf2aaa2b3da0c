"""Re-planning: what an old plan has fixed by a given time."""
