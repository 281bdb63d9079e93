"""Every statistical stage in one process, for tests that need results but not the workflow."""

from lengthwise.analysis import assemble, bayes, bias, fits, goodness
from lengthwise.results import Counts, Data, Results


def analyse(sample, settings, data=None):
    header = Results(
        data=data or Data(file="", sha256="", **dict(Counts.of_sample(sample))),
        title=settings.title or "",
        **{
            key: getattr(settings, key)
            for key in ("unit", "source", "sampling", "confidence", "significance")
        },
    )
    fitted = fits.run(sample, settings)
    later = (stage.run(sample, settings, fitted) for stage in (goodness, bias, bayes))
    return assemble.assemble(header, fitted, *later)
