"""VROOM's input JSON."""
