"""From a table to its possible readings: which column plays which part, and the sample that results."""
