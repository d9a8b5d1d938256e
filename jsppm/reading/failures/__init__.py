"""Logs of failures: which column is what, which layout that makes, and the lives in it."""
