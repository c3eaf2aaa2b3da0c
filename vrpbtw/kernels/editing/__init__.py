"""Changing a route, working it out again, and pricing a change."""
