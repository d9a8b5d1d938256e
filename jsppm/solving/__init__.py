"""From a shop to a checked plan."""
