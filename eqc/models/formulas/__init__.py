"""Formulas in a study. They are data from a stranger: parsed to a short list of operations, and never executed."""
