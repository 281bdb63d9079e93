"""Each model's one colour and dash. The colours are Okabe and Ito's and Tol's, which colour-blind
readers can tell apart; the dashes do the same in grey."""

from typing import NamedTuple

INK = "#1c2530"
GREY = "#5b6672"


class Pen(NamedTuple):
    colour: str
    dashes: tuple[float, ...] = ()


PENS = {
    "weibull": Pen("#0072b2"),
    "length-biased-weibull": Pen("#d55e00", (5, 1.5)),
    "inverse-weibull": Pen("#009e73", (5, 1.2, 1, 1.2)),
    "length-biased-inverse-weibull": Pen("#e69f00", (2.5, 1.5)),
    "weighted-weibull": Pen("#56b4e9", (9, 1.5)),
    "exponential": Pen("#8a8a8a", (1, 2.2)),
    "lognormal": Pen("#cc79a7", (5, 1.2, 1, 1.2, 1, 1.2)),
    "gamma": Pen("#332288", (1.2, 1)),
    "generalized-gamma": Pen("#882255", (8, 1.2, 2.5, 1.2)),
}


def series_pen(position: int) -> Pen:
    """For curves that are not models, such as groups."""
    colours = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288", "#56b4e9", "#882255")
    dashes = [pen.dashes for pen in PENS.values()]
    return Pen(colours[position % len(colours)], dashes[position % len(dashes)])
