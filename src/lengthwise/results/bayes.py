"""Stored results of the Bayesian methods."""

from typing import Annotated, Literal

from lengthwise.results.base import OMITTED, Number, Record


class Posterior(Record):
    mean: Number
    """Null where the posterior mean does not exist; `note` says why."""
    variance: Number
    median: Number
    lower: Number
    upper: Number
    lindley: Number = None
    """Lindley's approximation to the mean, with the full covariance."""
    lindley_diagonal: Number = None
    """Sinha's form of it, without the cross terms (Weibull only)."""
    note: Annotated[str | None, OMITTED] = None


class PosteriorAt(Posterior):
    time: float


class Convergence(Record):
    r_hat: Number
    effective_size: Number


class Chains(Record):
    chains: int
    draws: int
    acceptance: float
    converged: bool
    parameters: dict[str, Convergence]
    plug_in: dict[str, Number]
    """The point estimates at which `ks` and `cvm` are taken."""
    ks: Number
    cvm: Number


class Bayes(Record):
    method: Literal["quadrature", "metropolis-hastings"]
    prior: str
    """The prior, in words."""
    parameters: dict[str, Posterior]
    paper_parameters: dict[str, Posterior]
    reliability: list[PosteriorAt]
    hazard: list[PosteriorAt]
    sampler: Annotated[Chains | None, OMITTED] = None
    notes: list[str] = []


class LossEstimate(Record):
    """One estimate of alpha = scale^shape for the Weibull with known shape."""

    prior: Literal["none", "jeffreys", "extended-jeffreys"]
    loss: Literal["maximum-likelihood", "squared-error", "linex"]
    alpha: Number
    scale: Number


class KnownShapeBayes(Record):
    shape: float
    jeffreys_extension: float
    linex: float
    estimates: list[LossEstimate]


class Trace(Record):
    """One parameter's draws, thinned for drawing: a list for each of a few chains."""

    iteration: list[int]
    draws: list[list[float]]
    running_mean: list[list[float]]


class BayesStage(Record):
    """All that the bayes rule stores."""

    models: dict[str, Bayes] = {}
    """The four two-parameter paper models, and the weighted Weibull under Jeffreys' prior."""
    gamma_prior: Bayes | None = None
    """The weighted Weibull under gamma priors."""
    known_shape: KnownShapeBayes | None = None
    traces: dict[str, dict[str, Trace]] = {}
    """By prior ("jeffreys", "gamma"), then by what is traced ("shape", "log scale", "log alpha")."""
    omitted: dict[str, str] = {}
    """For each method left out, one sentence on why."""
