"""Set partitioning on HiGHS: choosing the cheapest plan from a list of routes."""
