"""A problem as JSON, in every version."""
