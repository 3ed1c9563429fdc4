"""Figures. Importing anything in here loads the plotting libraries."""
