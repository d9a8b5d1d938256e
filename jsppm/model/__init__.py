"""Frozen, validated data, and the checker of plans."""
