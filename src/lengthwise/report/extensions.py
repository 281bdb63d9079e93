"""The evidence for a limited population, a threshold or a mixture, with their fits."""

from lengthwise.report.document import Block, Cell, DataTable
from lengthwise.report.ranking import label
from lengthwise.report.sections import with_intervals
from lengthwise.report.words import cells
from lengthwise.report.words.numbers import capital, level, p_value
from lengthwise.results import Results
from lengthwise.results.models import Model


def _parameters(fit: Model) -> Cell:
    text = "; ".join(f"{name}\u00a0{cells.in_words(p)}" for name, p in fit.parameters.items())
    limits = {
        f"{name}{suffix}": value
        for name, p in fit.parameters.items()
        for suffix, value in (("", p.estimate), (" lower", p.lower), (" upper", p.upper))
    }
    return Cell(text, extra=limits)


def evidence_table(results: Results) -> list[Block]:
    """A row for each of the three that has a fit."""
    rows = [
        [
            cells.model(name, results.best),
            Cell(cells.VERDICTS[found.verdict][0], tone=cells.VERDICTS[found.verdict][1]),
            Cell(capital(label(found.against))),
            cells.score(found.advantage),
            cells.value(found.p, lambda p: p_value(p, results.significance / 2)),
            _parameters(fit),
        ]
        for name, fit in results.models.items()
        if (found := fit.evidence)
    ]
    note = (
        "AIC flatters these models, so one leads only if its advantage in AIC would arise by chance in under "
        f"{level(results.significance / 2)} of samples from the simpler model. That chance, p, is simulated "
        "only where it is in doubt. A weighted or three-parameter law is no rival if its median lies far "
        "beyond the data. Page one’s intervals allow for a model that is possible."
    )
    caption = with_intervals("Is there a limited population, a threshold or a mixture? The fits", results)
    header = ["Model", "Verdict", "Simpler rival", "Advantage", "p", "Parameters"]
    return [DataTable("extensions", caption, header, rows, [note], (0, 1, 2, 5))] if rows else []
