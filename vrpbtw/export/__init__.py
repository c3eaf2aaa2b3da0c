"""Writers of solutions, one module for each format."""
