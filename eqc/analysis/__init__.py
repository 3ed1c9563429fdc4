"""From scenarios to draws, and from draws to tables."""
