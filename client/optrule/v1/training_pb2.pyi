import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.rpc import status_pb2 as _status_pb2
from optrule.v1 import feeds_pb2 as _feeds_pb2
from optrule.v1 import options_pb2 as _options_pb2
from optrule.v1 import problems_pb2 as _problems_pb2
from optrule.v1 import results_pb2 as _results_pb2
from optrule.v1 import scenarios_pb2 as _scenarios_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class MinSumMinMethod(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MIN_SUM_MIN_METHOD_UNSPECIFIED: _ClassVar[MinSumMinMethod]
    MIN_SUM_MIN_METHOD_HEURISTIC: _ClassVar[MinSumMinMethod]
    MIN_SUM_MIN_METHOD_MIP: _ClassVar[MinSumMinMethod]
MIN_SUM_MIN_METHOD_UNSPECIFIED: MinSumMinMethod
MIN_SUM_MIN_METHOD_HEURISTIC: MinSumMinMethod
MIN_SUM_MIN_METHOD_MIP: MinSumMinMethod

class TrainRequest(_message.Message):
    __slots__ = ("name", "problem", "scenarios", "scenario_set", "feed", "options", "request_id", "light", "format_version")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    LIGHT_FIELD_NUMBER: _ClassVar[int]
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    name: str
    problem: _problems_pb2.Problem
    scenarios: _scenarios_pb2.Scenarios
    scenario_set: str
    feed: _feeds_pb2.FeedSpan
    options: _options_pb2.Options
    request_id: str
    light: bool
    format_version: int
    def __init__(self, name: _Optional[str] = ..., problem: _Optional[_Union[_problems_pb2.Problem, _Mapping]] = ..., scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., scenario_set: _Optional[str] = ..., feed: _Optional[_Union[_feeds_pb2.FeedSpan, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., request_id: _Optional[str] = ..., light: _Optional[bool] = ..., format_version: _Optional[int] = ...) -> None: ...

class StartTrainingRequest(_message.Message):
    __slots__ = ("targets", "graph", "scenarios", "scenario_set", "feed", "options", "request_id")
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    GRAPH_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    targets: _containers.RepeatedCompositeFieldContainer[TrainingTarget]
    graph: _problems_pb2.ShortestPath
    scenarios: _scenarios_pb2.Scenarios
    scenario_set: str
    feed: _feeds_pb2.FeedSpan
    options: _options_pb2.Options
    request_id: str
    def __init__(self, targets: _Optional[_Iterable[_Union[TrainingTarget, _Mapping]]] = ..., graph: _Optional[_Union[_problems_pb2.ShortestPath, _Mapping]] = ..., scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., scenario_set: _Optional[str] = ..., feed: _Optional[_Union[_feeds_pb2.FeedSpan, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class TrainingTarget(_message.Message):
    __slots__ = ("name", "problem", "trip")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    TRIP_FIELD_NUMBER: _ClassVar[int]
    name: str
    problem: _problems_pb2.Problem
    trip: Trip
    def __init__(self, name: _Optional[str] = ..., problem: _Optional[_Union[_problems_pb2.Problem, _Mapping]] = ..., trip: _Optional[_Union[Trip, _Mapping]] = ...) -> None: ...

class Trip(_message.Message):
    __slots__ = ("source", "target")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ...) -> None: ...

class TrainingMetadata(_message.Message):
    __slots__ = ("create_time", "progress", "rule_count", "results")
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RULE_COUNT_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    create_time: _timestamp_pb2.Timestamp
    progress: _results_pb2.Progress
    rule_count: int
    results: _containers.RepeatedCompositeFieldContainer[TrainingResult]
    def __init__(self, create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., progress: _Optional[_Union[_results_pb2.Progress, _Mapping]] = ..., rule_count: _Optional[int] = ..., results: _Optional[_Iterable[_Union[TrainingResult, _Mapping]]] = ...) -> None: ...

class StartTrainingResponse(_message.Message):
    __slots__ = ("results",)
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[TrainingResult]
    def __init__(self, results: _Optional[_Iterable[_Union[TrainingResult, _Mapping]]] = ...) -> None: ...

class TrainingResult(_message.Message):
    __slots__ = ("name", "version", "gap_closed", "error")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    GAP_CLOSED_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    name: str
    version: int
    gap_closed: float
    error: _status_pb2.Status
    def __init__(self, name: _Optional[str] = ..., version: _Optional[int] = ..., gap_closed: _Optional[float] = ..., error: _Optional[_Union[_status_pb2.Status, _Mapping]] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ("rule", "scenarios", "scenario_set", "feed", "min_sum_min", "solution_count", "time_limit", "request_id", "lead", "speed_unit", "drive", "unit")
    RULE_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    MIN_SUM_MIN_FIELD_NUMBER: _ClassVar[int]
    SOLUTION_COUNT_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    LEAD_FIELD_NUMBER: _ClassVar[int]
    SPEED_UNIT_FIELD_NUMBER: _ClassVar[int]
    DRIVE_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    rule: str
    scenarios: _scenarios_pb2.Scenarios
    scenario_set: str
    feed: _feeds_pb2.FeedSpan
    min_sum_min: MinSumMinMethod
    solution_count: int
    time_limit: float
    request_id: str
    lead: float
    speed_unit: str
    drive: bool
    unit: str
    def __init__(self, rule: _Optional[str] = ..., scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., scenario_set: _Optional[str] = ..., feed: _Optional[_Union[_feeds_pb2.FeedSpan, _Mapping]] = ..., min_sum_min: _Optional[_Union[MinSumMinMethod, str]] = ..., solution_count: _Optional[int] = ..., time_limit: _Optional[float] = ..., request_id: _Optional[str] = ..., lead: _Optional[float] = ..., speed_unit: _Optional[str] = ..., drive: _Optional[bool] = ..., unit: _Optional[str] = ...) -> None: ...

class ComputeTradeoffRequest(_message.Message):
    __slots__ = ("problem", "scenarios", "scenario_set", "feed", "test_scenarios", "test_scenario_set", "options", "request_id")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    TEST_SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    TEST_SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    problem: _problems_pb2.Problem
    scenarios: _scenarios_pb2.Scenarios
    scenario_set: str
    feed: _feeds_pb2.FeedSpan
    test_scenarios: _scenarios_pb2.Scenarios
    test_scenario_set: str
    options: _options_pb2.Options
    request_id: str
    def __init__(self, problem: _Optional[_Union[_problems_pb2.Problem, _Mapping]] = ..., scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., scenario_set: _Optional[str] = ..., feed: _Optional[_Union[_feeds_pb2.FeedSpan, _Mapping]] = ..., test_scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., test_scenario_set: _Optional[str] = ..., options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class GetProgressRequest(_message.Message):
    __slots__ = ("request_id",)
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    request_id: str
    def __init__(self, request_id: _Optional[str] = ...) -> None: ...
