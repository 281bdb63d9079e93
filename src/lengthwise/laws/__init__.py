"""Lifetime laws: the Law protocol, and the log-location-scale laws that are its fast case.

These modules write `scipy.special.name`, which loads on first use. So the settings and the report can
list the models without waiting for SciPy.
"""

from lengthwise.laws.law import Law
from lengthwise.laws.location_scale import Distribution

__all__ = ["Distribution", "Law"]
