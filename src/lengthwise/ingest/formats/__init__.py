"""From the bytes of a file, or from a data frame, to a table of text cells under a header."""

WORKBOOKS = (".xlsx", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *WORKBOOKS, ".json")
