"""A study as the sheets of a workbook, beside its ratings."""
