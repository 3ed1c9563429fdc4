"""The release, and the newest study and workbook format that it reads."""

__version__ = "0.1.0"
FORMAT = 1
