"""One file for each rule, with a function from a `ScheduledRoute` to its faults."""
