import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from optrule.v1 import card_pb2 as _card_pb2
from optrule.v1 import feeds_pb2 as _feeds_pb2
from optrule.v1 import options_pb2 as _options_pb2
from optrule.v1 import problems_pb2 as _problems_pb2
from optrule.v1 import results_pb2 as _results_pb2
from optrule.v1 import scenarios_pb2 as _scenarios_pb2
from optrule.v1 import signs_pb2 as _signs_pb2
from optrule.v1 import tree_pb2 as _tree_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Rule(_message.Message):
    __slots__ = ("name", "version", "create_time", "problem", "tree", "fixed", "readings", "training", "feed", "stretches", "card", "mean_costs", "persistence", "signs", "half_life")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    FIXED_FIELD_NUMBER: _ClassVar[int]
    READINGS_FIELD_NUMBER: _ClassVar[int]
    TRAINING_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    STRETCHES_FIELD_NUMBER: _ClassVar[int]
    CARD_FIELD_NUMBER: _ClassVar[int]
    MEAN_COSTS_FIELD_NUMBER: _ClassVar[int]
    PERSISTENCE_FIELD_NUMBER: _ClassVar[int]
    SIGNS_FIELD_NUMBER: _ClassVar[int]
    HALF_LIFE_FIELD_NUMBER: _ClassVar[int]
    name: str
    version: int
    create_time: _timestamp_pb2.Timestamp
    problem: _problems_pb2.Problem
    tree: _tree_pb2.Node
    fixed: _problems_pb2.Solution
    readings: _containers.RepeatedCompositeFieldContainer[Reading]
    training: Training
    feed: _scenarios_pb2.Feed
    stretches: _containers.RepeatedCompositeFieldContainer[_tree_pb2.Stretch]
    card: _card_pb2.Card
    mean_costs: MeanCosts
    persistence: float
    signs: _containers.RepeatedCompositeFieldContainer[_signs_pb2.Sign]
    half_life: float
    def __init__(self, name: _Optional[str] = ..., version: _Optional[int] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., problem: _Optional[_Union[_problems_pb2.Problem, _Mapping]] = ..., tree: _Optional[_Union[_tree_pb2.Node, _Mapping]] = ..., fixed: _Optional[_Union[_problems_pb2.Solution, _Mapping]] = ..., readings: _Optional[_Iterable[_Union[Reading, _Mapping]]] = ..., training: _Optional[_Union[Training, _Mapping]] = ..., feed: _Optional[_Union[_scenarios_pb2.Feed, _Mapping]] = ..., stretches: _Optional[_Iterable[_Union[_tree_pb2.Stretch, _Mapping]]] = ..., card: _Optional[_Union[_card_pb2.Card, _Mapping]] = ..., mean_costs: _Optional[_Union[MeanCosts, _Mapping]] = ..., persistence: _Optional[float] = ..., signs: _Optional[_Iterable[_Union[_signs_pb2.Sign, _Mapping]]] = ..., half_life: _Optional[float] = ...) -> None: ...

class MeanCosts(_message.Message):
    __slots__ = ("positions", "costs")
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    positions: _containers.RepeatedScalarFieldContainer[int]
    costs: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, positions: _Optional[_Iterable[int]] = ..., costs: _Optional[_Iterable[float]] = ...) -> None: ...

class Reading(_message.Message):
    __slots__ = ("name", "low", "median", "high", "categories")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    CATEGORIES_FIELD_NUMBER: _ClassVar[int]
    name: str
    low: float
    median: float
    high: float
    categories: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., low: _Optional[float] = ..., median: _Optional[float] = ..., high: _Optional[float] = ..., categories: _Optional[_Iterable[str]] = ...) -> None: ...

class Training(_message.Message):
    __slots__ = ("options", "fingerprint", "scores", "search", "estimate", "periods", "feed")
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    FINGERPRINT_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    options: _options_pb2.Options
    fingerprint: str
    scores: _results_pb2.Evaluation
    search: _results_pb2.Search
    estimate: _results_pb2.Estimate
    periods: _containers.RepeatedScalarFieldContainer[int]
    feed: _feeds_pb2.FeedSpan
    def __init__(self, options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., fingerprint: _Optional[str] = ..., scores: _Optional[_Union[_results_pb2.Evaluation, _Mapping]] = ..., search: _Optional[_Union[_results_pb2.Search, _Mapping]] = ..., estimate: _Optional[_Union[_results_pb2.Estimate, _Mapping]] = ..., periods: _Optional[_Iterable[int]] = ..., feed: _Optional[_Union[_feeds_pb2.FeedSpan, _Mapping]] = ...) -> None: ...
