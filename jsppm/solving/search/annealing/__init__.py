"""Simulated annealing on a timed solution, for every rule and objective."""
