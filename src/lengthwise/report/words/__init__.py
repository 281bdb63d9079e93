"""Stored numbers and findings as text, for every page that needs them."""
