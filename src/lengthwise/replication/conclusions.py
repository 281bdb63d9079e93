"""Each paper's conclusion, worded from the verdicts in its exhibits and from nothing else."""

from collections.abc import Sequence

from lengthwise.replication.records import Entry, Exhibit

PUBLISHED, OURS = "As published", "Ours: p-value below 5%"
"""The two procedures that the study of false alarms compares, as its rows."""
JEFFREYS = "Jeffreys' prior"
NO_MEAN = "does not exist"


def _select(exhibits: Sequence[Exhibit], name: str, row: str = "", column: str = "") -> list[Entry]:
    """The entries of the exhibits whose names start with `name`, whose rows contain `row`, in `column`."""
    found = [
        entry
        for exhibit in exhibits
        if exhibit.name.startswith(name)
        for entry in exhibit.entries
        if row in entry.row and column in ("", entry.column)
    ]
    if not found:
        raise LookupError(f"no entry of {name} has the row {row!r} and the column {column!r}")
    return found


def _holds(entry: Entry) -> bool:
    return entry.verdict == "reproduces"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _tally(subject: str, entries: Sequence[Entry]) -> str:
    """A sentence about a plural subject, over the entries that could be checked."""
    checked = [entry for entry in entries if entry.verdict != "cannot be checked"]
    agreeing = sum(map(_holds, checked))
    if agreeing == len(checked):
        return f"The {subject} {'reproduce' if checked else 'cannot be checked'}."
    if not agreeing:
        return f"The {subject} do not reproduce."
    return f"Of the {len(checked)} {subject}, {agreeing} reproduce{'s' * (agreeing == 1)}."


def _formulas(entries: Sequence[Entry]) -> str:
    places = list(dict.fromkeys(entry.column for entry in entries if entry.verdict == "differs"))
    if not places:
        return "The formulas hold as printed."
    return f"Correct the formula{'s' * (len(places) > 1)} in {_listed(places)} before use."


def length_biased_weibull(exhibits: Sequence[Exhibit]) -> str:
    mle, bayes = (_select(exhibits, "shaban-table-1", "β", method)[0] for method in ("MLE", "Bayes"))
    parts = [
        _tally("moment estimates of the parameters", _select(exhibits, "shaban-claims", "moment estimate")),
        _tally("entries of Tables 1 and 2", _select(exhibits, "shaban-table")),
        f"For the ball bearings the shape is {mle.computed:.3f} by maximum likelihood (printed "
        f"{mle.printed}) and {bayes.computed:.3f} by Bayes (printed {bayes.printed}).",
        _formulas(_select(exhibits, "shaban-formulas")),
    ]
    return " ".join(parts)


def length_biased_inverse_weibull(exhibits: Sequence[Exhibit]) -> str:
    choices = _select(exhibits, "kersey-claims", "the better model")
    against = [entry.row.partition(":")[0].lower() for entry in choices if not _holds(entry)]
    if not against:
        choice = "The conclusion holds: the length-biased model is the better one for both datasets."
    else:
        every = len(against) == len(choices)
        choice = (
            f"The conclusion reverses{' in part' * (not every)}: fitted fairly, the unbiased model is the "
            f"better one for {'both datasets' if every else f'the {_listed(against)} data'}."
        )
    published, ours = (
        _listed([f"{entry.computed:.1%}" for entry in _select(exhibits, "false-alarms", procedure)])
        for procedure in (PUBLISHED, OURS)
    )
    parts = [
        _tally("estimates", _select(exhibits, "kersey-table-3")),
        choice,
        f"On unbiased samples like them, the test as published finds bias {published} of the time at the 5% "
        f"level; ours does so {ours} of the time.",
        _formulas(_select(exhibits, "kersey-formulas")),
    ]
    return " ".join(parts)


def weighted_weibull(exhibits: Sequence[Exhibit]) -> str:
    def columns(*names: str) -> list[Entry]:
        return [e for name in names for e in _select(exhibits, "weighted-weibull-table-2", column=name)]

    mle = _select(exhibits, "weighted-weibull-table-1", "MLE")
    means = [_select(exhibits, "weighted-weibull-table-1", JEFFREYS, symbol)[0] for symbol in "αβλ"]
    differing = [
        f"{e.column} has no posterior mean"
        if e.computed == NO_MEAN
        else f"the posterior mean of {e.column} is {e.computed:.3g} (printed {e.printed})"
        for e in means
        if not _holds(e)
    ]
    jeffreys = _tally(f"estimates under {JEFFREYS}", means)
    parts = [
        _tally("maximum-likelihood and empirical results", [*mle, *columns("MLE", "Empirical")]),
        _tally("kernel and shrinkage estimates", columns("Kernel", "Shrinkage")),
        f"{jeffreys[:-1]}: {_listed(differing)}." if differing else jeffreys,
        _formulas(_select(exhibits, "weighted-weibull-formulas")),
    ]
    return " ".join(parts)


def sinha(exhibits: Sequence[Exhibit]) -> str:
    drawn, figures = _select(exhibits, "sinha-claims", column="§5"), _select(exhibits, "sinha-table-2")
    (orthogonal,) = _select(exhibits, "sinha-claims", "orthogonal")
    formulas = [entry for entry in _select(exhibits, "sinha-claims") if entry not in (*drawn, orthogonal)]
    parts = [
        _tally("conclusions of the Monte Carlo study", drawn),
        f"Of its {len(figures)} figures, {sum(map(_holds, figures))} are within simulation error.",
        _formulas(formulas),
        "The terms that the paper drops from Lindley's approximation are "
        f"{'small' if _holds(orthogonal) else 'not small'}.",
    ]
    return " ".join(parts)


def linex(exhibits: Sequence[Exhibit]) -> str:
    errors, advice = _select(exhibits, "ahmad-table"), _select(exhibits, "ahmad-claims", "The best is")
    formulas = [entry for entry in _select(exhibits, "ahmad-claims") if not entry.column.startswith("Table")]
    tally = _tally("mean squared errors in its tables", errors)
    if wrong := next((entry for entry in errors if not _holds(entry)), None):
        tally += f" The first that does not is {wrong.printed}, for an exact {wrong.computed:.4g}."
    tables = [entry.column for entry in advice if _holds(entry)]
    best = f"is the best in most rows of {_listed(tables)}" if tables else "is not the best"
    return f"{tally} The recommended LINEX estimate with a = 1.6 {best}. {_formulas(formulas)}"
