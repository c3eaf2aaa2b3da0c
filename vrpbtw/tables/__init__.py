"""Stop lists and fleets from rows and columns, as people really write them."""
