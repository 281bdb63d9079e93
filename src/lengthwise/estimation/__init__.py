"""Estimators: maximum likelihood and its intervals, moments, Bayes, and the nonparametric curves."""
