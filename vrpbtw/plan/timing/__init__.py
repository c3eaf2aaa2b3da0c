"""When each part of a route happens, for a given order of its calls."""
