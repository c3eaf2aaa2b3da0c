"""Opening what a reader is given, as text, JSON or grids of cells."""
