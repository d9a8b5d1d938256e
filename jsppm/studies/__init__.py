"""Work that goes from files to figures: many solves and their results, and fits to logs."""
