"""The report's parts for failure modes."""
