"""The ways in which tables are laid out. Each is turned into one with a row to an operation."""
