"""Plan jobs, setups and usage-based preventive maintenance together."""

__version__ = "1.0.0"
