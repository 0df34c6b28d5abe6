from optrule.v1 import criteria_pb2 as _criteria_pb2
from optrule.v1 import options_pb2 as _options_pb2
from optrule.v1 import problems_pb2 as _problems_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Stop(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_UNSPECIFIED: _ClassVar[Stop]
    STOP_OPTIMAL: _ClassVar[Stop]
    STOP_HEURISTIC: _ClassVar[Stop]
    STOP_TIME_LIMIT: _ClassVar[Stop]

class Approach(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    APPROACH_UNSPECIFIED: _ClassVar[Approach]
    APPROACH_FIXED: _ClassVar[Approach]
    APPROACH_SINGLE: _ClassVar[Approach]
    APPROACH_COMPARE: _ClassVar[Approach]
    APPROACH_MIN_SUM_MIN: _ClassVar[Approach]
    APPROACH_OPTIMUM: _ClassVar[Approach]
    APPROACH_DETOURS: _ClassVar[Approach]
    APPROACH_LIVE: _ClassVar[Approach]
    APPROACH_SIGNS: _ClassVar[Approach]
    APPROACH_REROUTING: _ClassVar[Approach]
STOP_UNSPECIFIED: Stop
STOP_OPTIMAL: Stop
STOP_HEURISTIC: Stop
STOP_TIME_LIMIT: Stop
APPROACH_UNSPECIFIED: Approach
APPROACH_FIXED: Approach
APPROACH_SINGLE: Approach
APPROACH_COMPARE: Approach
APPROACH_MIN_SUM_MIN: Approach
APPROACH_OPTIMUM: Approach
APPROACH_DETOURS: Approach
APPROACH_LIVE: Approach
APPROACH_SIGNS: Approach
APPROACH_REROUTING: Approach

class Evaluation(_message.Message):
    __slots__ = ("criterion", "scenario_count", "rule", "fixed", "optimum", "gap_closed", "gap_closed_by_scenario", "scenarios_without_gap", "leaves", "min_sum_min", "lead", "unpaired_count", "live", "live_gap_closed", "optimum_unproven", "warnings", "driven", "rerouting", "rerouting_gap_closed", "driven_saving", "signs", "stops", "end_count", "losers", "hours", "unit")
    CRITERION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    FIXED_FIELD_NUMBER: _ClassVar[int]
    OPTIMUM_FIELD_NUMBER: _ClassVar[int]
    GAP_CLOSED_FIELD_NUMBER: _ClassVar[int]
    GAP_CLOSED_BY_SCENARIO_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_WITHOUT_GAP_FIELD_NUMBER: _ClassVar[int]
    LEAVES_FIELD_NUMBER: _ClassVar[int]
    MIN_SUM_MIN_FIELD_NUMBER: _ClassVar[int]
    LEAD_FIELD_NUMBER: _ClassVar[int]
    UNPAIRED_COUNT_FIELD_NUMBER: _ClassVar[int]
    LIVE_FIELD_NUMBER: _ClassVar[int]
    LIVE_GAP_CLOSED_FIELD_NUMBER: _ClassVar[int]
    OPTIMUM_UNPROVEN_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    DRIVEN_FIELD_NUMBER: _ClassVar[int]
    REROUTING_FIELD_NUMBER: _ClassVar[int]
    REROUTING_GAP_CLOSED_FIELD_NUMBER: _ClassVar[int]
    DRIVEN_SAVING_FIELD_NUMBER: _ClassVar[int]
    SIGNS_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    END_COUNT_FIELD_NUMBER: _ClassVar[int]
    LOSERS_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    criterion: _criteria_pb2.Criterion
    scenario_count: int
    rule: Score
    fixed: Score
    optimum: Score
    gap_closed: float
    gap_closed_by_scenario: float
    scenarios_without_gap: int
    leaves: _containers.RepeatedCompositeFieldContainer[LeafScore]
    min_sum_min: MinSumMin
    lead: float
    unpaired_count: int
    live: Score
    live_gap_closed: float
    optimum_unproven: bool
    warnings: _containers.RepeatedScalarFieldContainer[str]
    driven: bool
    rerouting: Score
    rerouting_gap_closed: float
    driven_saving: float
    signs: _containers.RepeatedCompositeFieldContainer[LeafScore]
    stops: _containers.RepeatedCompositeFieldContainer[StopScore]
    end_count: int
    losers: _containers.RepeatedCompositeFieldContainer[EndScore]
    hours: _containers.RepeatedCompositeFieldContainer[HourScore]
    unit: str
    def __init__(self, criterion: _Optional[_Union[_criteria_pb2.Criterion, _Mapping]] = ..., scenario_count: _Optional[int] = ..., rule: _Optional[_Union[Score, _Mapping]] = ..., fixed: _Optional[_Union[Score, _Mapping]] = ..., optimum: _Optional[_Union[Score, _Mapping]] = ..., gap_closed: _Optional[float] = ..., gap_closed_by_scenario: _Optional[float] = ..., scenarios_without_gap: _Optional[int] = ..., leaves: _Optional[_Iterable[_Union[LeafScore, _Mapping]]] = ..., min_sum_min: _Optional[_Union[MinSumMin, _Mapping]] = ..., lead: _Optional[float] = ..., unpaired_count: _Optional[int] = ..., live: _Optional[_Union[Score, _Mapping]] = ..., live_gap_closed: _Optional[float] = ..., optimum_unproven: _Optional[bool] = ..., warnings: _Optional[_Iterable[str]] = ..., driven: _Optional[bool] = ..., rerouting: _Optional[_Union[Score, _Mapping]] = ..., rerouting_gap_closed: _Optional[float] = ..., driven_saving: _Optional[float] = ..., signs: _Optional[_Iterable[_Union[LeafScore, _Mapping]]] = ..., stops: _Optional[_Iterable[_Union[StopScore, _Mapping]]] = ..., end_count: _Optional[int] = ..., losers: _Optional[_Iterable[_Union[EndScore, _Mapping]]] = ..., hours: _Optional[_Iterable[_Union[HourScore, _Mapping]]] = ..., unit: _Optional[str] = ...) -> None: ...

class StopScore(_message.Message):
    __slots__ = ("stop", "late_share", "fixed_late_share")
    STOP_FIELD_NUMBER: _ClassVar[int]
    LATE_SHARE_FIELD_NUMBER: _ClassVar[int]
    FIXED_LATE_SHARE_FIELD_NUMBER: _ClassVar[int]
    stop: int
    late_share: float
    fixed_late_share: float
    def __init__(self, stop: _Optional[int] = ..., late_share: _Optional[float] = ..., fixed_late_share: _Optional[float] = ...) -> None: ...

class EndScore(_message.Message):
    __slots__ = ("node", "mean", "fixed_mean")
    NODE_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    FIXED_MEAN_FIELD_NUMBER: _ClassVar[int]
    node: str
    mean: float
    fixed_mean: float
    def __init__(self, node: _Optional[str] = ..., mean: _Optional[float] = ..., fixed_mean: _Optional[float] = ...) -> None: ...

class HourScore(_message.Message):
    __slots__ = ("hour", "scenario_count", "weight", "saving", "optimum_saving")
    HOUR_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SAVING_FIELD_NUMBER: _ClassVar[int]
    OPTIMUM_SAVING_FIELD_NUMBER: _ClassVar[int]
    hour: int
    scenario_count: int
    weight: float
    saving: float
    optimum_saving: float
    def __init__(self, hour: _Optional[int] = ..., scenario_count: _Optional[int] = ..., weight: _Optional[float] = ..., saving: _Optional[float] = ..., optimum_saving: _Optional[float] = ...) -> None: ...

class Score(_message.Message):
    __slots__ = ("value", "mean", "total", "preparation_cost", "infeasible_share", "late_share")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    PREPARATION_COST_FIELD_NUMBER: _ClassVar[int]
    INFEASIBLE_SHARE_FIELD_NUMBER: _ClassVar[int]
    LATE_SHARE_FIELD_NUMBER: _ClassVar[int]
    value: float
    mean: float
    total: float
    preparation_cost: float
    infeasible_share: float
    late_share: float
    def __init__(self, value: _Optional[float] = ..., mean: _Optional[float] = ..., total: _Optional[float] = ..., preparation_cost: _Optional[float] = ..., infeasible_share: _Optional[float] = ..., late_share: _Optional[float] = ...) -> None: ...

class LeafScore(_message.Message):
    __slots__ = ("scenario_count", "weight", "mean", "fixed_mean", "optimum_mean")
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    FIXED_MEAN_FIELD_NUMBER: _ClassVar[int]
    OPTIMUM_MEAN_FIELD_NUMBER: _ClassVar[int]
    scenario_count: int
    weight: float
    mean: float
    fixed_mean: float
    optimum_mean: float
    def __init__(self, scenario_count: _Optional[int] = ..., weight: _Optional[float] = ..., mean: _Optional[float] = ..., fixed_mean: _Optional[float] = ..., optimum_mean: _Optional[float] = ...) -> None: ...

class MinSumMin(_message.Message):
    __slots__ = ("solutions", "mean", "gap_closed", "search")
    SOLUTIONS_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    GAP_CLOSED_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    solutions: _containers.RepeatedCompositeFieldContainer[_problems_pb2.Solution]
    mean: float
    gap_closed: float
    search: Search
    def __init__(self, solutions: _Optional[_Iterable[_Union[_problems_pb2.Solution, _Mapping]]] = ..., mean: _Optional[float] = ..., gap_closed: _Optional[float] = ..., search: _Optional[_Union[Search, _Mapping]] = ...) -> None: ...

class Search(_message.Message):
    __slots__ = ("stop", "objective", "bound", "gap", "note", "solver", "nominal_solves", "seconds")
    STOP_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_SOLVES_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    stop: Stop
    objective: float
    bound: float
    gap: float
    note: str
    solver: _options_pb2.Solver
    nominal_solves: int
    seconds: float
    def __init__(self, stop: _Optional[_Union[Stop, str]] = ..., objective: _Optional[float] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., note: _Optional[str] = ..., solver: _Optional[_Union[_options_pb2.Solver, str]] = ..., nominal_solves: _Optional[int] = ..., seconds: _Optional[float] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ("gap_closed", "low", "high", "block_count")
    GAP_CLOSED_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    gap_closed: float
    low: float
    high: float
    block_count: int
    def __init__(self, gap_closed: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., block_count: _Optional[int] = ...) -> None: ...

class Tradeoff(_message.Message):
    __slots__ = ("rows", "detours", "signs", "driven", "warnings")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    DETOURS_FIELD_NUMBER: _ClassVar[int]
    SIGNS_FIELD_NUMBER: _ClassVar[int]
    DRIVEN_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[TradeoffRow]
    detours: _containers.RepeatedCompositeFieldContainer[TradeoffRow]
    signs: _containers.RepeatedCompositeFieldContainer[TradeoffRow]
    driven: bool
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, rows: _Optional[_Iterable[_Union[TradeoffRow, _Mapping]]] = ..., detours: _Optional[_Iterable[_Union[TradeoffRow, _Mapping]]] = ..., signs: _Optional[_Iterable[_Union[TradeoffRow, _Mapping]]] = ..., driven: _Optional[bool] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class TradeoffRow(_message.Message):
    __slots__ = ("approach", "depth", "reading_count", "held_out")
    APPROACH_FIELD_NUMBER: _ClassVar[int]
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    READING_COUNT_FIELD_NUMBER: _ClassVar[int]
    HELD_OUT_FIELD_NUMBER: _ClassVar[int]
    approach: Approach
    depth: int
    reading_count: int
    held_out: Estimate
    def __init__(self, approach: _Optional[_Union[Approach, str]] = ..., depth: _Optional[int] = ..., reading_count: _Optional[int] = ..., held_out: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("stage", "fraction", "warning")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    stage: str
    fraction: float
    warning: str
    def __init__(self, stage: _Optional[str] = ..., fraction: _Optional[float] = ..., warning: _Optional[str] = ...) -> None: ...
