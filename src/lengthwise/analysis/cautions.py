"""What a reader must know before acting on the headline figures."""

from lengthwise.models import FAMILIES
from lengthwise.results import Analysis, Caution, Counts
from lengthwise.results.base import Life
from lengthwise.results.models import AS_GOOD, Fitted

FEW_EVENTS = 15


def _candidates(analysis: Analysis) -> tuple[str | None, dict[str, tuple[Fitted, Life]]]:
    """The model that page one leads with, and all that it was chosen from."""
    if analysis.population is not None:
        parents = {name: p for name, p in analysis.population.items() if p.aic is not None}
        lives = {name: (p, Life(b10=p.b10, median=p.median, mean=p.mean)) for name, p in parents.items()}
        return analysis.best_population, dict(lives)
    return analysis.best, {name: (m, m.life) for name, m in analysis.models.items() if m.life}


def _disagreement(
    best: str, candidates: dict[str, tuple[Fitted, Life]], level: float, unit: str | None
) -> str | None:
    """Whether models that fit as well put a life outside the best one's interval, or far from it."""
    chosen, life = candidates[best]
    rivals = {
        FAMILIES[name].label: lives
        for name, (other, lives) in candidates.items()
        if other.status == "ok"
        and (other.aic or 0) - (chosen.aic or 0) <= AS_GOOD
        and not (other.gof and other.gof.rejected(level))
    }
    for key, label in (("b10", "B10"), ("median", "the median"), ("mean", "the mean")):
        ours = getattr(life, key)
        values = sorted(
            (value, name) for name, lives in rivals.items() if (value := getattr(lives, key).estimate)
        )
        if ours.estimate is None or not values:
            continue
        (low, lowest), (high, highest) = values[0], values[-1]
        if low < (ours.lower or 0) or high > (ours.upper or high) or high > 3 * low:
            first, last = (f"{_figure(value)} {unit or ''}".rstrip() for value in (low, high))
            return (
                f"Models that fit equally well put {label} anywhere from {first} ({lowest}) to {last} "
                f"({highest}). The choice of model adds doubt that the intervals do not show."
            )
    return None


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}" if 1e-4 <= value < 1e9 else f"{value:.2e}"


def cautions(analysis: Analysis, data: Counts, level: float, unit: str | None) -> list[Caution]:
    found = {}
    if 0 < data.events < FEW_EVENTS:
        found["small-sample"] = (
            f"The sample is small: {data.events} event{'s' * (data.events > 1)}. So few cannot tell the "
            "models apart, and a test that does not reject a model says little for it."
        )
    best, candidates = _candidates(analysis)
    if best is not None:
        life = candidates[best][1]
        names = {"B10": life.b10, "the median": life.median, "the mean": life.mean}
        if far := [name for name, estimate in names.items() if estimate.extrapolated]:
            listed = " and ".join([", ".join(far[:-1]), far[-1]] if len(far) > 1 else far)
            found["extrapolation"] = (
                f"Extrapolation: {listed} rest{'s' * (len(far) == 1)} on ages far outside those observed, "
                "where the data cannot check the model and other models may give very different figures."
            )
        if message := _disagreement(best, candidates, level, unit):
            found["model-choice"] = message
    return [Caution(kind=kind, message=message) for kind, message in found.items()]
