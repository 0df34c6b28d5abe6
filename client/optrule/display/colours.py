"""The colours of maps and plots."""

from itertools import cycle

from optrule.display.drawn import MAIN
from optrule.wording.outline import Outline

# Told apart with any colour vision. Every line has its badge too, for a printer without colour.
COLOURS = ("#0b62a4", "#c2500a", "#00795a", "#a83c82", "#6b5b00", "#4a3fb5", "#00778c", "#5c5c5c")
INK = "#17202a"
PALE = "#d3dae0"


def line_colours(outline: Outline) -> dict[str, str]:
    """A colour for the main route, and for each detour or lettered solution."""
    if card := outline.detours:
        lines = [detour.label for detour in card.detours]
    else:
        lines = [shown.letter for shown in outline.lettered.values()]
    return {MAIN: INK} | dict(zip(lines, cycle(COLOURS)))
