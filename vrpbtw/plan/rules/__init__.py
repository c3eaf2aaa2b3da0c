"""The rules of a single route. Each is a function from a `Run` to its faults."""
