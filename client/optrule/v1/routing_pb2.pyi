from google.protobuf import struct_pb2 as _struct_pb2
from google.rpc import status_pb2 as _status_pb2
from optrule.v1 import problems_pb2 as _problems_pb2
from optrule.v1 import scenarios_pb2 as _scenarios_pb2
from optrule.v1 import tree_pb2 as _tree_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class OnMissing(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ON_MISSING_UNSPECIFIED: _ClassVar[OnMissing]
    ON_MISSING_ERROR: _ClassVar[OnMissing]
    ON_MISSING_FALLBACK: _ClassVar[OnMissing]
ON_MISSING_UNSPECIFIED: OnMissing
ON_MISSING_ERROR: OnMissing
ON_MISSING_FALLBACK: OnMissing

class RouteRequest(_message.Message):
    __slots__ = ("rule", "readings", "on_missing", "closed", "speed_unit", "feed", "nodes", "at", "stops_done", "came_by", "to", "geometry")
    RULE_FIELD_NUMBER: _ClassVar[int]
    READINGS_FIELD_NUMBER: _ClassVar[int]
    ON_MISSING_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    SPEED_UNIT_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    STOPS_DONE_FIELD_NUMBER: _ClassVar[int]
    CAME_BY_FIELD_NUMBER: _ClassVar[int]
    TO_FIELD_NUMBER: _ClassVar[int]
    GEOMETRY_FIELD_NUMBER: _ClassVar[int]
    rule: str
    readings: _struct_pb2.Struct
    on_missing: OnMissing
    closed: _containers.RepeatedScalarFieldContainer[str]
    speed_unit: str
    feed: str
    nodes: bool
    at: str
    stops_done: int
    came_by: str
    to: str
    geometry: str
    def __init__(self, rule: _Optional[str] = ..., readings: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., on_missing: _Optional[_Union[OnMissing, str]] = ..., closed: _Optional[_Iterable[str]] = ..., speed_unit: _Optional[str] = ..., feed: _Optional[str] = ..., nodes: _Optional[bool] = ..., at: _Optional[str] = ..., stops_done: _Optional[int] = ..., came_by: _Optional[str] = ..., to: _Optional[str] = ..., geometry: _Optional[str] = ...) -> None: ...

class Decision(_message.Message):
    __slots__ = ("solution", "steps", "rule", "version", "leaf", "fallback", "missing", "closed", "warnings", "readings_age", "nodes", "settled", "expected_cost", "signs", "at", "geometry")
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    LEAF_FIELD_NUMBER: _ClassVar[int]
    FALLBACK_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    READINGS_AGE_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    SETTLED_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_COST_FIELD_NUMBER: _ClassVar[int]
    SIGNS_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    GEOMETRY_FIELD_NUMBER: _ClassVar[int]
    solution: _problems_pb2.Solution
    steps: _containers.RepeatedCompositeFieldContainer[Step]
    rule: str
    version: int
    leaf: int
    fallback: bool
    missing: _containers.RepeatedScalarFieldContainer[str]
    closed: _containers.RepeatedScalarFieldContainer[str]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    readings_age: float
    nodes: _containers.RepeatedScalarFieldContainer[str]
    settled: int
    expected_cost: float
    signs: _containers.RepeatedScalarFieldContainer[int]
    at: str
    geometry: Geometry
    def __init__(self, solution: _Optional[_Union[_problems_pb2.Solution, _Mapping]] = ..., steps: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., rule: _Optional[str] = ..., version: _Optional[int] = ..., leaf: _Optional[int] = ..., fallback: _Optional[bool] = ..., missing: _Optional[_Iterable[str]] = ..., closed: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[str]] = ..., readings_age: _Optional[float] = ..., nodes: _Optional[_Iterable[str]] = ..., settled: _Optional[int] = ..., expected_cost: _Optional[float] = ..., signs: _Optional[_Iterable[int]] = ..., at: _Optional[str] = ..., geometry: _Optional[_Union[Geometry, _Mapping]] = ...) -> None: ...

class Geometry(_message.Message):
    __slots__ = ("polyline", "geojson", "length", "arrivals")
    POLYLINE_FIELD_NUMBER: _ClassVar[int]
    GEOJSON_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    ARRIVALS_FIELD_NUMBER: _ClassVar[int]
    polyline: str
    geojson: _struct_pb2.Struct
    length: float
    arrivals: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, polyline: _Optional[str] = ..., geojson: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., length: _Optional[float] = ..., arrivals: _Optional[_Iterable[float]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("question", "yes", "empty", "estimated", "totals")
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    YES_FIELD_NUMBER: _ClassVar[int]
    EMPTY_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    question: _tree_pb2.Question
    yes: bool
    empty: bool
    estimated: _containers.RepeatedScalarFieldContainer[str]
    totals: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, question: _Optional[_Union[_tree_pb2.Question, _Mapping]] = ..., yes: _Optional[bool] = ..., empty: _Optional[bool] = ..., estimated: _Optional[_Iterable[str]] = ..., totals: _Optional[_Iterable[float]] = ...) -> None: ...

class RouteBatchRequest(_message.Message):
    __slots__ = ("rule", "scenarios", "on_missing", "closed", "speed_unit", "feed", "nodes", "at", "stops_done", "came_by", "to", "geometry")
    RULE_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    ON_MISSING_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    SPEED_UNIT_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    STOPS_DONE_FIELD_NUMBER: _ClassVar[int]
    CAME_BY_FIELD_NUMBER: _ClassVar[int]
    TO_FIELD_NUMBER: _ClassVar[int]
    GEOMETRY_FIELD_NUMBER: _ClassVar[int]
    rule: str
    scenarios: _scenarios_pb2.Scenarios
    on_missing: OnMissing
    closed: _containers.RepeatedScalarFieldContainer[str]
    speed_unit: str
    feed: str
    nodes: bool
    at: _containers.RepeatedScalarFieldContainer[str]
    stops_done: _containers.RepeatedScalarFieldContainer[int]
    came_by: _containers.RepeatedScalarFieldContainer[str]
    to: _containers.RepeatedScalarFieldContainer[str]
    geometry: str
    def __init__(self, rule: _Optional[str] = ..., scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., on_missing: _Optional[_Union[OnMissing, str]] = ..., closed: _Optional[_Iterable[str]] = ..., speed_unit: _Optional[str] = ..., feed: _Optional[str] = ..., nodes: _Optional[bool] = ..., at: _Optional[_Iterable[str]] = ..., stops_done: _Optional[_Iterable[int]] = ..., came_by: _Optional[_Iterable[str]] = ..., to: _Optional[_Iterable[str]] = ..., geometry: _Optional[str] = ...) -> None: ...

class RouteBatchResponse(_message.Message):
    __slots__ = ("decisions", "decision_indexes", "readings", "expected_costs", "cost_readings")
    DECISIONS_FIELD_NUMBER: _ClassVar[int]
    DECISION_INDEXES_FIELD_NUMBER: _ClassVar[int]
    READINGS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_COSTS_FIELD_NUMBER: _ClassVar[int]
    COST_READINGS_FIELD_NUMBER: _ClassVar[int]
    decisions: _containers.RepeatedCompositeFieldContainer[Decision]
    decision_indexes: _containers.RepeatedScalarFieldContainer[int]
    readings: _containers.RepeatedScalarFieldContainer[str]
    expected_costs: _containers.RepeatedScalarFieldContainer[float]
    cost_readings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, decisions: _Optional[_Iterable[_Union[Decision, _Mapping]]] = ..., decision_indexes: _Optional[_Iterable[int]] = ..., readings: _Optional[_Iterable[str]] = ..., expected_costs: _Optional[_Iterable[float]] = ..., cost_readings: _Optional[_Iterable[str]] = ...) -> None: ...

class RouteStreamResponse(_message.Message):
    __slots__ = ("decision", "error")
    DECISION_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    decision: Decision
    error: _status_pb2.Status
    def __init__(self, decision: _Optional[_Union[Decision, _Mapping]] = ..., error: _Optional[_Union[_status_pb2.Status, _Mapping]] = ...) -> None: ...
