"""From a seed to draws of every input."""
