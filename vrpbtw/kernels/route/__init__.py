"""One route: its times, its loads and its price."""
