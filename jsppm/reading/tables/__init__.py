"""Tables as planners save them: from cells, through columns and values, to a shop."""
