"""The exact CP-SAT model of jsppm's rules. It shares no scheduling code with the heuristics."""

from cpsat_ref.solver import solve

__all__ = ["solve"]
