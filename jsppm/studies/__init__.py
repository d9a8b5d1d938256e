"""Many solves, and their results."""
