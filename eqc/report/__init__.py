"""Lays results out as tables, figures, a workbook and a page. Nothing here computes a statistic."""
