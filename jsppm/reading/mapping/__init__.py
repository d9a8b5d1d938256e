"""A mapping states how the files of an export become the tables of a shop."""
