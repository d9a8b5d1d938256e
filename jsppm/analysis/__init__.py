"""Facts about plans: their figures, the causes of lateness, and what would help."""
