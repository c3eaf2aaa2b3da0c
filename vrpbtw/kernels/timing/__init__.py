"""The exact schedule of a route, where estimates cannot tell it."""
