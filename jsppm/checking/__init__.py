"""The rules of a plan, applied to a finished one."""
