"""Tests of fit, of length bias, and of differences between groups."""
