"""Replicates of a study, recorded as the data were."""
