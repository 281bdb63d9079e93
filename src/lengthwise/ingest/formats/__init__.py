"""From the bytes of a file, or from a data frame, to a table of text cells under a header."""

WORKBOOKS = (".xlsx", ".xls", ".ods")
STATISTICAL = {
    ".dta": "Stata",
    ".sav": "SPSS",
    ".zsav": "SPSS",
    ".sas7bdat": "SAS",
    ".xpt": "SAS",
    ".rds": "R",
    ".rda": "R",
    ".rdata": "R",
    ".parquet": "Parquet",
}
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *WORKBOOKS, ".json", *STATISTICAL)
