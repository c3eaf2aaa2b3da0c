"""Days with traffic or ride limits, on which starting everything at once need not be best."""
