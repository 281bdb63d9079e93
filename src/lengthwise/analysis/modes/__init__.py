"""Failure modes: each fitted with the others' failures censored, and their combined life."""
