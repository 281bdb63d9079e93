"""The likelihood that a declared sampling design calls for."""

from lengthwise.distributions import PARENTS, Family, family_named, weighted
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.sample import Sample

_BIAS = {"unknown": 0, "unbiased": 0, "length-biased": 1, "area-biased": 2, "prevalent-cohort": 1}


def bias_of(sampling: str) -> int:
    """The exponent c of the weight t^c that a design is known to apply."""
    if sampling not in _BIAS:
        raise InputError(f"sampling must be one of {', '.join(_BIAS)}; not {sampling!r}")
    return _BIAS[sampling]


def posed(sample: Sample, model: str, sampling: str) -> tuple[Sample, Family]:
    """The rows and the family whose likelihood a design calls for."""
    family = family_named(model)
    if not bias_of(sampling):
        return sample, family
    if model not in PARENTS:
        raise InputError(f"with {sampling} sampling, the model must be one of {', '.join(PARENTS)}")
    family = weighted(model, bias_of(sampling), sampling == "prevalent-cohort")
    if family.prevalent and sample.left.any():
        raise NoEstimateError(
            "A prevalent cohort's likelihood has no maximum with left-censored times: give each such "
            "unit its age at recruitment as `entry`."
        )
    if family.prevalent and sample.truncated:  # this likelihood is not conditional on entry
        sample = Sample(sample.lower, sample.upper, sample.count)
    return sample, family
