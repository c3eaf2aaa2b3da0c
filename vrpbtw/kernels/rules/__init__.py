"""One file for each rule: an exact check of a route, and perhaps a filter for an insertion."""
