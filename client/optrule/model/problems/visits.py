"""The stops of a round, and what a vehicle does at each."""

from dataclasses import KW_ONLY, dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.util.checks import check_finite, check_number, quoted

Times = TypeVar("Times", float, NDArray[np.float64])


@dataclass(frozen=True)
class Visit:
    """A stop of a round.

    Attributes:
        node: The node to pass.
        name: What to call it; by default the node's id.
        stop_time: The seconds that the vehicle spends there.
        opens: The seconds after the round's start before which the vehicle must wait.
        closes: The seconds after the round's start past which an arrival is late.
    """

    node: str
    name: str = ""
    _: KW_ONLY
    stop_time: float = 0.0
    opens: float | None = None
    closes: float | None = None

    def __post_init__(self) -> None:
        which = f"of stop {quoted(str(self.name or self.node))}"
        for field in ("stop_time", "opens", "closes"):
            if (seconds := getattr(self, field)) is not None or field == "stop_time":
                check_number(seconds, field)
                check_finite(seconds, f"the {field} {which}", field)
        if self.stop_time < 0:
            raise InvalidInput(f"the stop_time {which} is negative", "stop_time")
        if self.opens is not None and self.closes is not None and self.closes < self.opens:
            raise InvalidInput(f"the window {which} closes before it opens", "closes")


def has_window(visit: Visit) -> bool:
    return visit.opens is not None or visit.closes is not None


def leaving(visit: Visit, arrival: Times, seconds: float) -> Times:
    """When a vehicle drives on. Both times count from the round's start, in units of `seconds`."""
    served = arrival if visit.opens is None else np.maximum(arrival, visit.opens / seconds)
    return served + visit.stop_time / seconds
