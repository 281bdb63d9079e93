"""The colours that are no model's. They are Okabe and Ito's and Tol's, which colour-blind readers can
tell apart."""

from lengthwise.models import FAMILIES
from lengthwise.models.family import Pen

INK = "#1c2530"
GREY = "#5b6672"
PENS = {name: family.pen for name, family in FAMILIES.items()}
NAMED_GROUPS = 8
"""More curves than this cannot be told apart by colour."""


def series_pen(position: int) -> Pen:
    """For curves that are not models, such as groups."""
    colours = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288", "#56b4e9", "#882255")
    dashes = [pen.dashes for pen in PENS.values()]
    return Pen(colours[position % len(colours)], dashes[position % len(dashes)])
