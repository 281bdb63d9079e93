"""The forecast for a warranty table: the returns in each coming period, up to the warranty's end."""

from collections.abc import Sequence
from dataclasses import replace

from lengthwise.analysis.answers import Answer
from lengthwise.analysis.questions.forecast import FleetForecast, forecast_fleet, is_extrapolated, record
from lengthwise.decisions.ensemble import DRAWS
from lengthwise.decisions.forecast import Prediction
from lengthwise.decisions.returns import periods_ahead
from lengthwise.errors import NoEstimateError
from lengthwise.results.decisions import Forecast, Period
from lengthwise.sample import Array, Sample, Shipments
from lengthwise.settings.analysis import AnalysisSettings

_UNEVEN = "The shipments, or the periods, may differ by more than chance, so the intervals are widened."
_SHORTENED = "With no model, the forecast can go only as far as the ages that the table covers."
_NO_FORECAST = (
    "No forecast is given: no model serves, and even the next period takes too many units past the ages in "
    "the table. If their cover ends there, set warranty."
)


def forecast_returns(
    parts: Sequence[tuple[Sample, Array, Answer]],
    settings: AnalysisSettings,
    notes: list[str],
    size: int = DRAWS,
) -> FleetForecast:
    """As `forecast_fleet`. Unless a horizon is given, it goes as far as it can. `notes` gains what to say."""
    furthest = periods_ahead(parts[0][0])
    if not furthest:
        raise NoEstimateError("No forecast is given: every shipment’s warranty has ended.")
    horizon = settings.horizon or furthest
    while True:
        try:
            told = forecast_fleet(parts, horizon, settings, size)
            break
        except NoEstimateError as error:
            if settings.horizon:
                raise
            if horizon == 1:
                raise NoEstimateError(_NO_FORECAST) from error
            horizon //= 2
    notes += [_UNEVEN] * told.total.uneven + [_SHORTENED] * (not settings.horizon and horizon < furthest)
    return told


def returns_record(shipments: Shipments, prediction: Prediction, notes: Sequence[str] = ()) -> Forecast:
    assert prediction.by_period is not None
    names = [
        *shipments.coming,
        *(f"+{n + 1}" for n in range(len(shipments.coming), prediction.by_period.shape[1])),
    ]
    periods = []
    for name, (beyond, mean, lower, upper, time) in zip(names, prediction.by_period.T.tolist(), strict=False):
        far = is_extrapolated(replace(prediction, expected=mean, beyond=beyond, time_beyond=time))
        periods.append(Period(label=name, expected=mean, lower=lower, upper=upper, extrapolated=far))
    shown = periods[: int(prediction.horizon)] if _SHORTENED in notes else periods
    return record(prediction, notes).model_copy(update={"periods": shown})
