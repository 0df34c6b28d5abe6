"""Past situations as a table: the input of training and evaluation."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.arrays import as_categories, as_matrix, as_vector
from optrule.model.feed import Feed, SpeedUnit
from optrule.model.read_options import DateOrder, Gaps, LengthUnit, ReadOptions
from optrule.model.times import local_times
from optrule.util.checks import check_ids, listed, quoted, set_fields

if TYPE_CHECKING:
    import pandas as pd

    from optrule.model.problems.base import Problem
    from optrule.model.rule import Rule

WEEKDAY = "weekday"
TIME_OF_DAY = "time_of_day"
SECONDS_A_DAY = 86_400


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """One scenario a row. A column named after an item holds its cost; any other is meta data.

    Attributes:
        columns: The names of the numeric columns.
        values: Their cells, rows by columns. NaN is an empty cell.
        text: Categorical columns by name. "" is an empty cell.
        timestamps: Local times, which yield the features `weekday` and `time_of_day`.
        weights: Each row's weight. Without them, every row weighs 1.
        meta: Columns that selections and linear models must not take for costs.
        feed: How the cells were made from the feed's own, which a rule trained on them keeps.
            Times with an offset are taken to its zone, or else to UTC.
    """

    columns: Sequence[str]
    values: NDArray[np.float64]
    _: KW_ONLY
    text: Mapping[str, Sequence[str]] = field(default_factory=dict)
    timestamps: NDArray[np.datetime64] | None = None
    weights: NDArray[np.float64] | None = None
    meta: Sequence[str] = ()
    feed: Feed | None = None

    def __post_init__(self) -> None:
        set_fields(self, columns=tuple(self.columns), meta=tuple(self.meta))
        check_ids([*self.columns, *self.text], "column", "columns")
        set_fields(
            self,
            values=as_matrix(self.values, self.columns),
            text={name: as_categories(cells) for name, cells in self.text.items()},
            weights=as_vector(self.weights, "float64", "weights"),
        )
        feed = self.feed or Feed()
        if self.timestamps is not None:
            times, zone = local_times(self.timestamps, feed.time_zone)
            set_fields(self, timestamps=times)
            feed = feed if zone == feed.time_zone else replace(feed, time_zone=zone)
        set_fields(self, feed=None if feed == Feed() else feed)
        self._check_lengths()
        self._check_weights()
        if unknown := [name for name in self.meta if name not in self.features]:
            raise InvalidInput(f"no column {listed(unknown)} to take as meta data", "meta")

    @staticmethod
    def from_file(
        path: str | PathLike[str] | Sequence[str | PathLike[str]],
        *,
        problem: Problem | None = None,
        rule: Rule | None = None,
        meta: Sequence[str] = (),
        categories: Sequence[str] = (),
        gaps: Gaps = "error",
        no_data: Sequence[float] = (),
        time_column: str | None = None,
        item_column: str | None = None,
        value_column: str | None = None,
        date_order: DateOrder | None = None,
        time_zone: str | None = None,
        speed_unit: SpeedUnit | None = None,
        lengths: str | PathLike[str] | Mapping[str, float] | None = None,
        length_unit: LengthUnit | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        max_file_mb: int | None = None,
        max_cells: int | None = None,
    ) -> Scenarios:
        """Read CSV, Excel or Parquet files. What is assumed or changed is logged as a warning.

        Args:
            path: A file, a folder or a zip archive, or a list of them. All their rows are joined,
                by the names of the columns.
            problem: The problem to train on. It tells the reader which columns are costs, so
                that headers are matched to ids and a bad cost is named by line and column.
            rule: In place of `problem`, the rule to apply or evaluate. Its no-data codes hold,
                and so do its time zone and lengths unless others are given.
            meta: Numeric columns that are not costs.
            categories: Columns to keep as text, even if they hold numbers.
            gaps: What to do with empty costs; "keep" is for routing. "drop" and "fill" leave
                out items with too few readings, so train on `problem.limited_to(scenarios)`.
            no_data: Numbers, such as -1 and 0, that stand for no reading in a cost column.
            time_column: The column of timestamps, if it is not found by itself.
            item_column: In a table with one reading a row, the column of item ids; or the two
                with the nodes at an edge's ends, as in "u,v".
            value_column: In such a table, the column of costs or speeds. In a table with a row
                for each hour, the prices.
            date_order: How to read a date such as 01/02/2024.
            time_zone: The local zone, such as "Europe/Copenhagen", to convert zoned times to.
            speed_unit: Says that the costs are speeds, to be turned into seconds.
            lengths: For speeds, the edge file with the lengths, or lengths by edge id.
            length_unit: Their unit, unless the column's name states it, as `length_m` does.
            encoding: The code page of a text file that is not Unicode.
            delimiter: The character between the cells of a text file.
            decimal: The decimal mark, "." or ",".
            sheet: The name of the sheet, in a workbook with several.
            max_file_mb: The limit on a file's unpacked size; by default 2,000 MB.
            max_cells: The limit on rows times columns; by default 150 million.

        Returns:
            The scenarios, with speeds as seconds and times as local times.

        Raises:
            InvalidInput: A file cannot be read, or can be read in two ways. The message names the
                place, and the keyword that decides it as its flag. For a file that is past a
                limit, the error is a `LimitExceeded` too.
        """
        options = {name: value for name, value in locals().items() if name != "path"}
        from optrule.files.scenarios.reader import scenarios_from_files
        from optrule.files.scenarios.request import Request

        return scenarios_from_files(path, Request(**options))

    @staticmethod
    def from_frame(frame: pd.DataFrame, **options: Unpack[ReadOptions]) -> Scenarios:
        """Read a pandas frame, as `from_file` reads a table. The frame is left as it is.

        Args:
            frame: The table. An index of times gives the timestamps, a `Categorical` gives
                categories, and durations become seconds.
            **options: The keywords of `from_file`.

        Returns:
            The scenarios.

        Raises:
            InvalidInput: A cell or a column is wrong. The message names its place.
        """
        from optrule.files.scenarios.reader import scenarios_from_frame
        from optrule.files.scenarios.request import Request

        return scenarios_from_frame(frame, Request(**options))

    def to_frame(self) -> pd.DataFrame:
        """Copy the table into pandas.

        Returns:
            A frame with the columns of a scenario file, which `from_frame` reads back.
        """
        import pandas as pd

        special = {"timestamp": self.timestamps, "weight": self.weights}
        first: dict[str, Any] = {name: at for name, at in special.items() if at is not None}
        for name, cells in self.text.items():
            first[name] = pd.Categorical([cell or None for cell in cells])
        numbers = pd.DataFrame(self.values, columns=list(self.columns))
        return pd.concat([pd.DataFrame(first, index=numbers.index), numbers], axis=1)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self)} rows, {len(self.columns) + len(self.text)} columns>"

    @cached_property
    def features(self) -> Mapping[str, NDArray[Any]]:
        """Every column by name, with `weekday` and `time_of_day` if there are timestamps."""
        found: dict[str, NDArray[Any]] = dict(zip(self.columns, self.values.T, strict=True))
        found |= {name: np.array(cells, dtype=object) for name, cells in self.text.items()}
        if self.timestamps is not None:
            found = clock_features(self.timestamps) | found
        return found

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest of the content, in hexadecimal."""
        arrays = [self.values, self.timestamps, self.weights]
        layout = [self.columns, sorted(self.text.items()), sorted(self.meta), len(self)]
        if self.feed:
            layout.append([repr(self.feed), sorted(self.feed.lengths.items())])
        digest = hashlib.sha256(json.dumps([layout, [a is None for a in arrays]]).encode())
        for array in arrays:
            if array is not None:
                digest.update(array.reshape(-1).view(np.uint8).data)
        return digest.hexdigest()

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_] | slice) -> Scenarios:
        """Select some rows.

        Args:
            rows: Their positions, a mask or a slice.

        Returns:
            Those scenarios, with the same columns and feed.

        Raises:
            InvalidInput: No row is selected.
        """
        return replace(
            self,
            values=self.values[rows],
            text={name: self.features[name][rows].tolist() for name in self.text},
            timestamps=None if self.timestamps is None else self.timestamps[rows],
            weights=None if self.weights is None else self.weights[rows],
        )

    def __getstate__(self) -> dict[str, Any]:
        # The cached views would each be pickled as a copy.
        return {name: value for name, value in vars(self).items() if name != "features"}

    def _check_lengths(self) -> None:
        if not len(self):
            raise InvalidInput("the scenarios have no rows", "values")
        others = [(f"column {quoted(name)}", "text", cells) for name, cells in self.text.items()]
        extras = [(name, name, getattr(self, name)) for name in ("timestamps", "weights")]
        for what, place, cells in others + extras:
            if cells is not None and len(cells) != len(self):
                raise InvalidInput(f"{what}: {len(cells)} values for {len(self)} rows", place)

    def _check_weights(self) -> None:
        if self.weights is None:
            return
        for row in np.flatnonzero(~np.isfinite(self.weights) | (self.weights < 0)):
            raise InvalidInput(
                f"row {row + 1}: a weight must be a number of 0 or more, not {self.weights[row]}",
                "weights",
            )


def clock_features(timestamps: NDArray[np.datetime64]) -> dict[str, NDArray[np.float64]]:
    """`weekday` and `time_of_day`, which are NaN where the time is unknown."""
    seconds = np.where(np.isnat(timestamps), np.nan, timestamps.astype(np.int64))
    days, time_of_day = np.divmod(seconds, SECONDS_A_DAY)
    return {WEEKDAY: (days + 3) % 7 + 1, TIME_OF_DAY: time_of_day}  # day 0 was a Thursday


def numeric_column(scenarios: Scenarios, name: str) -> NDArray[np.float64]:
    """A column that must hold numbers. If it holds text, the error names the first such cell."""
    cells = scenarios.features[name]
    if name not in scenarios.text:
        return cells
    return as_matrix([[cell or np.nan] for cell in cells], [name])[:, 0]
