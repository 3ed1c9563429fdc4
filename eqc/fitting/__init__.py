"""From raw data to a registry."""
