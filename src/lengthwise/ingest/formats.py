"""The kinds of file that can be read, and the limits on their size."""

WORKBOOKS = (".xlsx", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *WORKBOOKS, ".json")
