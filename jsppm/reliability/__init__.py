"""Failure laws fitted to records, and plans run under them."""
