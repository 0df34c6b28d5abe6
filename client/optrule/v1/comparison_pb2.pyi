from optrule.v1 import criteria_pb2 as _criteria_pb2
from optrule.v1 import feeds_pb2 as _feeds_pb2
from optrule.v1 import results_pb2 as _results_pb2
from optrule.v1 import scenarios_pb2 as _scenarios_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CompareRulesRequest(_message.Message):
    __slots__ = ("baseline", "candidate", "scenarios", "scenario_set", "feed", "request_id", "drive", "unit")
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_SET_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    DRIVE_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    baseline: str
    candidate: str
    scenarios: _scenarios_pb2.Scenarios
    scenario_set: str
    feed: _feeds_pb2.FeedSpan
    request_id: str
    drive: bool
    unit: str
    def __init__(self, baseline: _Optional[str] = ..., candidate: _Optional[str] = ..., scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., scenario_set: _Optional[str] = ..., feed: _Optional[_Union[_feeds_pb2.FeedSpan, _Mapping]] = ..., request_id: _Optional[str] = ..., drive: _Optional[bool] = ..., unit: _Optional[str] = ...) -> None: ...

class Comparison(_message.Message):
    __slots__ = ("baseline", "candidate", "criterion", "scenario_count", "baseline_score", "candidate_score", "improvement", "low", "high", "reliably_better", "changed_share", "changes", "warnings", "driven", "unit")
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    CRITERION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    BASELINE_SCORE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_SCORE_FIELD_NUMBER: _ClassVar[int]
    IMPROVEMENT_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    RELIABLY_BETTER_FIELD_NUMBER: _ClassVar[int]
    CHANGED_SHARE_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    DRIVEN_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    baseline: str
    candidate: str
    criterion: _criteria_pb2.Criterion
    scenario_count: int
    baseline_score: _results_pb2.Score
    candidate_score: _results_pb2.Score
    improvement: float
    low: float
    high: float
    reliably_better: bool
    changed_share: float
    changes: _containers.RepeatedScalarFieldContainer[str]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    driven: bool
    unit: str
    def __init__(self, baseline: _Optional[str] = ..., candidate: _Optional[str] = ..., criterion: _Optional[_Union[_criteria_pb2.Criterion, _Mapping]] = ..., scenario_count: _Optional[int] = ..., baseline_score: _Optional[_Union[_results_pb2.Score, _Mapping]] = ..., candidate_score: _Optional[_Union[_results_pb2.Score, _Mapping]] = ..., improvement: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., reliably_better: _Optional[bool] = ..., changed_share: _Optional[float] = ..., changes: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[str]] = ..., driven: _Optional[bool] = ..., unit: _Optional[str] = ...) -> None: ...
