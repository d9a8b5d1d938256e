"""Simulated annealing on a board, for every rule and objective."""
