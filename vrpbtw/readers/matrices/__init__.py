"""Distance and duration matrices, in every layout."""
