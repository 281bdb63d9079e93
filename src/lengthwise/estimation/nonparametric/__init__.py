"""Estimates that assume no model."""
