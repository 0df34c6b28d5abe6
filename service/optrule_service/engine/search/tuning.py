"""The settings of `refined` for the mean."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """How hard `refined` searches, and how it guards against coincidences in the training data.

    The guards were chosen on blocks held out of training files, with trips that no published score
    uses. `python -m benchmarks.guards` shows what each is worth there.

    Attributes:
        pool_size: How many good solutions the leaves first choose from.
        rounds: The most local searches, after each of which the leaves' solutions join the pool.
        work: A search has as many starts as fit into so many rows times features times splits.
        fewest_starts: The fewest starts, however much work they are.
        most_starts: The most starts, however little.
        ties: Of equally good rules, how many are compared by their margins.
        margins: Whether to take, of splits that do the same in training, the one with most room.
        empty_rows: From this many empty cells on, a reading's empty side is learnt.
        empty_share: In little data, this share of the rows is enough, if it is two at least.
        scan_work: Up to so many rows times items times features, the exact greedy is a start.
        many_rows: With fewer rows than this, many splits tie and margins decide. With more,
            coincidences are the danger, and the settings below apply.
        shortlist: How many single costs stay candidates: the most relevant ones. This saves time.
        indirect_penalty: The penalty for a question about no cost that good solutions differ in.
            A rule makes up for a penalty of 1 by halving its regret, or by `penalty_gain`.
        penalty_gain: The share by which a rule's gain must grow to make up for a penalty of 1.
        augment_from: The rows a day from which the scenarios are augmented with synthetic ones.
        augmented_rows: About how many synthetic scenarios are enough.
        augmented_copies: The most synthetic scenarios for each real one.
        mix: How much of another scenario's deviation a synthetic one gets.
        forecast: With a lead, whether to fit the rule to forecasts of the costs.
        card_starts: From how many of the best single detours a list is grown.
        detours_tried: How many detours are valued, the commonest first.
        detours_kept: How many of those stay candidates, the best first. For signs, how many of
            the commonest are candidates on each leg.
        sign_price: A sign must save this share of the time of those who pass it, to earn its words.
        driven_share: A detour's value is this share of what it saved on a training drive, and for
            the rest what the readings led one to expect.
        jam_weight: How many times their real chance the network's one-off jams are given, when they
            are imagined on each edge of the usual way.
        hub_trips: On how many of a hub's trips its signs are valued.
        hub_departures: How many of those trips leave after each row.
        hub_detours: How many detours from the best ways of single rows are a hub's candidates.
    """

    pool_size: int = 16
    rounds: int = 3
    work: int = 500_000
    fewest_starts: int = 4
    most_starts: int = 48
    ties: int = 12
    margins: bool = True
    empty_rows: float = 20
    empty_share: float = 0.1
    scan_work: float = 5e9
    many_rows: int = 60
    shortlist: float = 48
    indirect_penalty: float = 1.0
    penalty_gain: float = 0.2
    augment_from: float = 8
    augmented_rows: int = 4000
    augmented_copies: int = 3
    mix: float = 0.5
    forecast: bool = True
    card_starts: int = 4
    detours_tried: int = 1500
    detours_kept: int = 400
    sign_price: float = 0.0005
    driven_share: float = 0.15
    jam_weight: float = 10.0
    hub_trips: int = 256
    hub_departures: int = 24
    hub_detours: int = 800


TUNED = Tuning()
#: For the start of a proof, which must be one of the rules that the proof covers.
AS_A_START = Tuning(empty_rows=math.inf, empty_share=1.0, forecast=False)
