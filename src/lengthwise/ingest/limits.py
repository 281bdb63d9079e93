"""The limits on the size of a data file."""

MAX_BYTES = 250_000_000
"""Of a file, and of a workbook once unpacked."""
MAX_JSON_BYTES = 50_000_000
"""Lower, because parsed JSON takes many times its size."""
MAX_ROWS = 6_000_000
MAX_LINE = 20_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 40_000_000
MAX_SHEET_CELLS = 10_000_000
MAX_GROUPS = 30
