"""The statistics of one dataset, stage by stage, as stored records. No I/O."""

from lengthwise.results import Data, Results
from lengthwise.results.plots import Plots
from lengthwise.sample import Sample
from lengthwise.settings import Settings


def analyse(sample: Sample, settings: Settings, data: Data | None = None) -> tuple[Results, Plots]:
    """Every stage in one process."""
    from lengthwise.analysis import assemble, bayes, bias, fits, goodness

    header = Results(
        data=data or Data(file="", sha256="", **dict(fits.counts(sample))),
        title=settings.title or "",
        **{
            key: getattr(settings, key)
            for key in ("unit", "source", "sampling", "confidence", "significance")
        },
    )
    fitted = fits.run(sample, settings)
    return assemble.assemble(
        header,
        fitted,
        goodness.run(sample, settings, fitted),
        bias.run(sample, settings, fitted),
        bayes.run(sample, settings, fitted),
    )
