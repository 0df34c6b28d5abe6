"""Where to draw the bars of a rule's saving by hour of the day, in an SVG view box."""

import math
from dataclasses import dataclass

from optrule.model.results import Evaluation, HourScore
from optrule.wording.score_tables import case_noun, optimum_name
from optrule.wording.values import counted, rounded
from optrule.wording.vocabulary import ScoreWords

LEFT = 76
TOP = 14
HOUR_WIDTH = 26
PLOT_HEIGHT = 150
MOST_STEPS = 4


@dataclass(frozen=True)
class Bars:
    """One hour. `saved` and `possible` are the top and the height of a bar each."""

    x: float
    saved: tuple[float, float]
    possible: tuple[float, float]
    is_loss: bool
    text: str


class HourChart:
    """The chart for scores that have `hours`. It needs no plotting library, so a page can have it.

    Attributes:
        levels: The height and the label of each line of the grid.
        clock: The position and the label of every third hour.
    """

    left = LEFT
    right = LEFT + 24 * HOUR_WIDTH
    bottom = TOP + PLOT_HEIGHT

    def __init__(self, scores: Evaluation, words: ScoreWords) -> None:
        self._scores = scores
        self._words = words
        savings = [0.0, *(x for hour in scores.hours for x in (hour.saving, hour.optimum_saving))]
        step = _round_step((max(savings) - min(savings)) / MOST_STEPS or 1.0)
        lowest = math.floor(min(savings) / step)
        highest = max(math.ceil(max(savings) / step), lowest + 1)
        self._top = highest * step
        self._scale = PLOT_HEIGHT / ((highest - lowest) * step)
        levels = [number * step for number in range(lowest, highest + 1)]
        self.levels = [(self._y(level), rounded(level, words.unit)) for level in levels]
        self.clock = [(LEFT + hour * HOUR_WIDTH, f"{hour:02}:00") for hour in range(0, 25, 3)]
        self.bars = list(map(self._bars, scores.hours))
        self.caption = (
            f"The mean saving on the fixed {words.noun}, by hour of the day. In colour: this rule. "
            f"Grey: the {optimum_name(scores).lower()}."
        )

    def _y(self, saving: float) -> float:
        return round(TOP + (self._top - saving) * self._scale, 1)

    def _bar(self, saving: float) -> tuple[float, float]:
        return self._y(max(saving, 0)), round(abs(saving) * self._scale, 1)

    def _bars(self, hour: HourScore) -> Bars:
        cases = counted(hour.scenario_count, case_noun(self._scores))
        return Bars(
            x=LEFT + hour.hour * HOUR_WIDTH,
            saved=self._bar(hour.saving),
            possible=self._bar(hour.optimum_saving),
            is_loss=hour.saving < 0,
            text=f"From {hour.hour:02}:00, on {cases}, the rule {self._words.saving(hour.saving)}",
        )


def _round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least this large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
