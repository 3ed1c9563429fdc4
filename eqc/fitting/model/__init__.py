"""Fits of any time-course model to measurements."""
