"""When to take a detour, in the words that signs and cards share.

Only readings are compared. The costs of edges that have none are folded into the printed number, so
that a line can be followed with nothing but the feed.
"""

import math

from optrule.model.stretches import Stretch
from optrule.wording.stretches import Side
from optrule.wording.values import duration
from optrule.wording.vocabulary import Vocabulary

#: Said once wherever a way is read only in part.
PARTLY_READ = "Add up only the readings; the numbers allow for roads that have none."


def instruction(
    usual: Side, detour: Side, margin: float, names: Vocabulary, then: str, over: str = "more than"
) -> str:
    """Such as "if Ring is more than 2 min faster than High Street, take it".

    Args:
        margin: By how much the detour's readings must be better than those of the usual way.
        then: What to do, with {} for the detour.
        over: The words before a margin.
    """
    margin = cleaned(margin, usual.stretch, detour.stretch)
    words, maximize = names.words, names.problem.maximize
    better, worse = (words.more, words.less) if maximize else (words.less, words.more)
    verb = "takes" if names.streets else "is"
    if not detour.stretch.terms:
        limit = f"under {duration(-margin, names.unit)}" if maximize else _over(margin, names)
        return f"if {usual.name} {verb} {limit}, {then.format(detour.name)}"
    if not usual.stretch.terms:
        limit = _over(margin, names) if maximize else f"under {duration(-margin, names.unit)}"
        return f"if {detour.name} {verb} {limit}, {then.format('it')}"
    if margin < 0:
        how = f"less than {duration(-margin, names.unit)} {worse}"
    else:
        how = f"{over} {duration(margin, names.unit)} {better}" if margin else better
    return f"if {detour.name} is {how} than {usual.name}, {then.format('it')}"


def cleaned(limit: float, *stretches: Stretch) -> float:
    """A limit without the noise in its last digits that folding in the constants has left."""
    size = max(abs(stretch.constant) for stretch in stretches)
    return round(limit, 11 - math.floor(math.log10(max(size, abs(limit))))) if size else limit


def is_partly_read(side: Side) -> bool:
    return bool(side.stretch.terms and side.stretch.constant)


def _over(limit: float, names: Vocabulary) -> str:
    return f"over {duration(limit, names.unit)}"
