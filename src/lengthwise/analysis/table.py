"""The ranked fits as a table, for a caller in Python."""

import pandas as pd

from lengthwise.analysis import fits
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.sample import Sample, Times
from lengthwise.settings.analysis import AnalysisSettings


def _row(found: Fit | str) -> dict[str, object]:
    if isinstance(found, str):
        return {"status": "no-fit", "reason": found}
    law = found.distribution
    criteria = {name: getattr(found, name) for name in ("status", "loglik", "aic", "aicc", "bic")}
    lives = {"b10": float(law.ppf(0.1)), "median": float(law.median()), "mean": float(law.mean())}
    return {**criteria, **lives, **found.parameters, "reason": found.reason}


def compare(x: Times, *, sampling: str = "unknown") -> pd.DataFrame:
    """A row for each model, lowest AIC first, with its criteria, lives and parameters. No fit is tested.

    AIC flatters a threshold, a limited population and a mixture: `headline` tests whether the data show one.

    Args:
        x: The times, or a Sample.
        sampling: The design, as in a sidecar. With a biased one, the models and lives are the population's.
    """
    found = fits.candidates(Sample.of(x).collapsed(), AnalysisSettings.of(sampling=sampling))
    table = pd.DataFrame([{"model": name, **_row(each)} for name, each in found.items()])
    if "aic" not in table:
        raise NoEstimateError(table["reason"][0])
    table.insert(table.columns.get_loc("aic") + 1, "delta_aic", table["aic"] - table["aic"].min())
    table["reason"] = table.pop("reason")
    return table.sort_values("aic", kind="stable", ignore_index=True)
