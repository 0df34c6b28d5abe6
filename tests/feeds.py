"""Simulated feeds for two ways across a river."""

import numpy as np

import optrule as o

START = np.datetime64("2026-03-02T00:00:00")
CROSSING = o.ShortestPath([o.Edge("bridge", "A", "B"), o.Edge("tunnel", "A", "B")], "A", "B")


def clock(rows, minutes=15):
    return START + np.arange(rows) * np.timedelta64(60 * minutes, "s")


def drifting(persistence, rows=600, seed=0):
    """The bridge is 10 s slower on average. Each way keeps this share of its delay for 15 min."""
    rng, delays = np.random.default_rng(seed), np.zeros((rows, 2))
    for row in range(1, rows):
        delays[row] = persistence * delays[row - 1] + rng.normal(
            0, 20 * (1 - persistence**2) ** 0.5, 2
        )
    values = (delays + np.array([210, 200])).round()
    return o.Scenarios(CROSSING.item_ids, values, timestamps=clock(rows))
