"""Tabu search on the disjunctive graph, for the makespan."""
