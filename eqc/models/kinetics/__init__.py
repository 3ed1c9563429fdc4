"""Stepping through time and root finding, which the time-course models and the fits share."""
