"""Writes reference.json with NumPy and SciPy alone: python tests/analysis/make_reference.py"""

import json
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats

HERE, REPLICATES = Path(__file__).parent, 2000
METHOD = (
    "Written by make_reference.py, which does not import lengthwise. The four Stacy laws are fitted by a "
    "bounded search over the shape, the weighted Weibull by Nelder-Mead, and the lognormal and gamma by "
    "scipy.stats. The distances are the textbook formulas. "
    f"Each p-value is from {REPLICATES} refitted replicates."
)
# The sign of the power, and the exponent of the weight.
STACY = {
    "weibull": (1, 0),
    "length-biased-weibull": (1, 1),
    "inverse-weibull": (-1, 0),
    "length-biased-inverse-weibull": (-1, 1),
}


def stacy(x, sign, c):
    """(T / scale)^p is Gamma(k), with p = sign * shape and k = 1 + c / p."""
    y = np.log(x)

    def at(shape):
        p, k = sign * shape, 1 + c / (sign * shape)
        log_scale = np.log(np.mean(np.exp(p * (y - y.mean()))) / k) / p + y.mean()
        loglik = len(x) * (np.log(shape) - special.gammaln(k) + p * k * (y.mean() - log_scale) - k - y.mean())
        return {"shape": shape, "scale": np.exp(log_scale), "loglik": loglik}, (k, p, 0, np.exp(log_scale))

    bounds = (max(-sign * c, 0) + 1e-6, 30)
    return at(optimize.fminbound(lambda shape: -at(shape)[0]["loglik"], *bounds, xtol=1e-8))


def weighted_weibull(x):
    def loss(v):
        shape, scale, alpha = np.exp(v)
        weight = (1 + 1 / alpha) * -np.expm1(-alpha * (x / scale) ** shape)
        return -np.sum(stats.weibull_min.logpdf(x, shape, scale=scale) + np.log(weight))

    options = {"xatol": 1e-8, "fatol": 1e-12, "maxfev": 5000}
    best = optimize.minimize(loss, np.log([1.5, x.mean(), 3]), method="Nelder-Mead", options=options)
    shape, scale, alpha = np.exp(best.x)
    z = (x / scale) ** shape
    cdf = 1 - ((1 + alpha) * np.exp(-z) - np.exp(-(1 + alpha) * z)) / alpha
    return {"shape": shape, "scale": scale, "alpha": alpha, "loglik": -best.fun} | distances(cdf)


def distances(cdf):
    u, n = np.sort(cdf), len(cdf)
    i = np.arange(1, n + 1)
    return {
        "ks": max(np.max(i / n - u), np.max(u - (i - 1) / n)),
        "cvm": 1 / (12 * n) + np.sum((u - (2 * i - 1) / (2 * n)) ** 2),
        "ad": -n - np.mean((2 * i - 1) * (np.log(u) + np.log1p(-u[::-1]))),
    }


def reference(x, rng):
    models, gains, bias = {}, {}, {}
    for name, (sign, c) in STACY.items():
        fitted, law = stacy(x, sign, c)
        seen, simulated, gains[name] = distances(stats.gengamma.cdf(x, *law)), [], []
        for sample in stats.gengamma.rvs(*law, size=(REPLICATES, len(x)), random_state=rng):
            both = [stacy(sample, sign, weight) for weight in (0, 1)]
            simulated.append(distances(stats.gengamma.cdf(sample, *both[c][1])))
            gains[name].append(2 * (both[1][0]["loglik"] - both[0][0]["loglik"]))
        p = {f"{key}_p": np.mean([each[key] >= seen[key] for each in simulated]) for key in seen}
        models[name] = fitted | seen | p
    models["weighted-weibull"] = weighted_weibull(x)
    for name, law in (("lognormal", stats.lognorm), ("gamma", stats.gamma), ("log-logistic", stats.fisk)):
        shape, _, scale = found = law.fit(
            x, floc=0, optimizer=lambda *a, **k: optimize.fmin(*a, **k, xtol=1e-9, ftol=1e-12)
        )
        models[name] = {"shape": shape, "scale": scale, "loglik": law.logpdf(x, *found).sum()}
        models[name] |= distances(law.cdf(x, *found))
    for parent in ("weibull", "inverse-weibull"):
        plain, biased = models[parent], models[f"length-biased-{parent}"]
        statistic = 2 * (biased["loglik"] - plain["loglik"])
        p_unbiased = np.mean(np.array(gains[parent]) >= statistic)
        p_biased = np.mean(np.array(gains[f"length-biased-{parent}"]) <= statistic)
        stands = min(p_unbiased, plain["ad_p"]) >= 0.05, min(p_biased, biased["ad_p"]) >= 0.05
        verdict = "inconclusive" if any(stands) else "neither-fits"
        verdict = "favours-biased" if p_unbiased < 0.05 and stands[1] else verdict
        verdict = "favours-unbiased" if p_biased < 0.05 and stands[0] else verdict
        bias[parent] = {
            "statistic": statistic,
            "p_unbiased": p_unbiased,
            "p_biased": p_biased,
            "verdict": verdict,
        }
    return {"n": len(x), "models": models, "length_bias": bias}


if __name__ == "__main__":
    rng, files = np.random.default_rng(0), sorted((HERE.parents[1] / "data").glob("*.csv"))
    datasets = {path.stem: reference(np.loadtxt(path, skiprows=1), rng) for path in files}
    rounded = json.loads(json.dumps(datasets), parse_float=lambda text: float(f"{float(text):.8g}"))
    (HERE / "reference.json").write_text(json.dumps({"method": METHOD, "datasets": rounded}, indent=1) + "\n")
