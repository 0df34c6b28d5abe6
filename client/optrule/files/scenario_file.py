"""Scenario files."""

from typing import Any

from optrule.scenarios import Scenarios


def read_scenarios(source: Any, **options: Any) -> Scenarios:
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        source = pd.read_csv(source, float_precision="round_trip")
    frame = source.drop(columns="scenario", errors="ignore")
    times = pd.to_datetime(frame.pop("timestamp")).to_numpy() if "timestamp" in frame else None
    weights = frame.pop("weight").to_numpy() if "weight" in frame else None
    numbers = frame.select_dtypes("number")
    return Scenarios(
        list(numbers.columns),
        numbers.to_numpy(dtype=float),
        text={name: list(frame[name]) for name in frame.columns if name not in numbers},
        timestamps=times,
        weights=weights,
        meta=options.get("meta", ()),
    )
