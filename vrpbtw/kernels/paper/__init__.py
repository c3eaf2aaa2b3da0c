"""The published construction and operators, on routes held as rows of an array."""
