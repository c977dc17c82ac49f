"""The one style of the book's figures.

Figures are opaque and white, so that they read the same on a dark page and in a report. They
stay legible on a phone up to about 7 inches wide: stack panels rather than set more than two
side by side.
"""

import io
import logging
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from PIL import Image

# Okabe and Ito's palette, which survives the common kinds of colour blindness, without its yellow.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#777777"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#555555",
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "figure.figsize": (6.4, 3.9),
    "font.size": 11.5,
    "grid.color": "#e6e6e6",
    "image.cmap": "cividis",
    "legend.edgecolor": "none",
    "legend.fontsize": 10.5,
    "legend.framealpha": 0.85,
    "lines.linewidth": 2.0,
    "pdf.fonttype": 42,
    "savefig.facecolor": "white",
    "xtick.labelsize": 10.5,
    "ytick.labelsize": 10.5,
}


def use() -> None:
    """Make this the style of every figure drawn from now on."""
    mpl.rcParams.update(_SETTINGS)
    # It complains of the dates inside Matplotlib's own fonts whenever a PDF embeds one.
    logging.getLogger("fontTools").setLevel(logging.ERROR)


def png(figure: Figure, *, dpi: int = 200, crop: bool = True) -> bytes:
    """The figure as a PNG. A palette of 256 colours makes it a third of the size.

    Cropping to what is drawn keeps every label in, but would make a slider's frames jump.
    """
    raw, packed = io.BytesIO(), io.BytesIO()
    box = "tight" if crop else None
    figure.savefig(raw, format="png", dpi=dpi, bbox_inches=box, pil_kwargs={"compress_level": 0})
    figure.set_layout_engine("none")  # the layout is slow, and need not be found again for a PDF
    image = Image.open(raw).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    image.save(packed, format="png", dpi=(dpi, dpi))
    return packed.getvalue()


def pdf(figure: Figure) -> bytes:
    """The figure as a PDF, with no date in it, so that a repeated run gives the same bytes."""
    file = io.BytesIO()
    figure.savefig(file, format="pdf", bbox_inches="tight", metadata={"CreationDate": None})
    return file.getvalue()
