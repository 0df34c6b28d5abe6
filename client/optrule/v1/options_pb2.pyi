from optrule.v1 import criteria_pb2 as _criteria_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METHOD_UNSPECIFIED: _ClassVar[Method]
    METHOD_GREEDY: _ClassVar[Method]
    METHOD_REFINED: _ClassVar[Method]
    METHOD_EXACT: _ClassVar[Method]
    METHOD_MIP: _ClassVar[Method]

class Shape(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SHAPE_UNSPECIFIED: _ClassVar[Shape]
    SHAPE_SHARED: _ClassVar[Shape]
    SHAPE_PER_NODE: _ClassVar[Shape]

class Splits(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SPLITS_UNSPECIFIED: _ClassVar[Splits]
    SPLITS_SINGLE: _ClassVar[Splits]
    SPLITS_COMPARE: _ClassVar[Splits]
    SPLITS_LINEAR: _ClassVar[Splits]

class Solver(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SOLVER_UNSPECIFIED: _ClassVar[Solver]
    SOLVER_SCIP: _ClassVar[Solver]
    SOLVER_HIGHS: _ClassVar[Solver]
    SOLVER_CP_SAT: _ClassVar[Solver]
METHOD_UNSPECIFIED: Method
METHOD_GREEDY: Method
METHOD_REFINED: Method
METHOD_EXACT: Method
METHOD_MIP: Method
SHAPE_UNSPECIFIED: Shape
SHAPE_SHARED: Shape
SHAPE_PER_NODE: Shape
SPLITS_UNSPECIFIED: Splits
SPLITS_SINGLE: Splits
SPLITS_COMPARE: Splits
SPLITS_LINEAR: Splits
SOLVER_UNSPECIFIED: Solver
SOLVER_SCIP: Solver
SOLVER_HIGHS: Solver
SOLVER_CP_SAT: Solver

class Options(_message.Message):
    __slots__ = ("depth", "auto_depth", "method", "criterion", "shape", "splits", "features", "windows", "max_readings", "max_terms", "allowed_violations", "time_limit", "solver", "estimate", "lead", "forecasts", "min_leaf", "detours", "unit", "signs", "drive")
    class ForecastsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    AUTO_DEPTH_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    CRITERION_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    SPLITS_FIELD_NUMBER: _ClassVar[int]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    WINDOWS_FIELD_NUMBER: _ClassVar[int]
    MAX_READINGS_FIELD_NUMBER: _ClassVar[int]
    MAX_TERMS_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    LEAD_FIELD_NUMBER: _ClassVar[int]
    FORECASTS_FIELD_NUMBER: _ClassVar[int]
    MIN_LEAF_FIELD_NUMBER: _ClassVar[int]
    DETOURS_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    SIGNS_FIELD_NUMBER: _ClassVar[int]
    DRIVE_FIELD_NUMBER: _ClassVar[int]
    depth: int
    auto_depth: bool
    method: Method
    criterion: _criteria_pb2.Criterion
    shape: Shape
    splits: Splits
    features: _containers.RepeatedScalarFieldContainer[str]
    windows: bool
    max_readings: int
    max_terms: int
    allowed_violations: float
    time_limit: float
    solver: Solver
    estimate: bool
    lead: float
    forecasts: _containers.ScalarMap[str, str]
    min_leaf: int
    detours: bool
    unit: str
    signs: bool
    drive: bool
    def __init__(self, depth: _Optional[int] = ..., auto_depth: _Optional[bool] = ..., method: _Optional[_Union[Method, str]] = ..., criterion: _Optional[_Union[_criteria_pb2.Criterion, _Mapping]] = ..., shape: _Optional[_Union[Shape, str]] = ..., splits: _Optional[_Union[Splits, str]] = ..., features: _Optional[_Iterable[str]] = ..., windows: _Optional[bool] = ..., max_readings: _Optional[int] = ..., max_terms: _Optional[int] = ..., allowed_violations: _Optional[float] = ..., time_limit: _Optional[float] = ..., solver: _Optional[_Union[Solver, str]] = ..., estimate: _Optional[bool] = ..., lead: _Optional[float] = ..., forecasts: _Optional[_Mapping[str, str]] = ..., min_leaf: _Optional[int] = ..., detours: _Optional[bool] = ..., unit: _Optional[str] = ..., signs: _Optional[bool] = ..., drive: _Optional[bool] = ...) -> None: ...
