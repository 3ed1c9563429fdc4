"""Probability distributions, and the notation that users write them in."""
