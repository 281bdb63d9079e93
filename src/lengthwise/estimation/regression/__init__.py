"""Accelerated-failure-time regression: covariates multiply the life, and leave its shape alone."""
