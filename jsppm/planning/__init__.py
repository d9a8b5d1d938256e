"""A plan from a plan: keeping close to it, replanning, quoting, and just in time."""
