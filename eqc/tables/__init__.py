"""One reader for every table that users bring, and the writer of eqc's own CSV files."""
