from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Problem(_message.Message):
    __slots__ = ("shortest_path", "selection", "linear_model", "round", "hub")
    SHORTEST_PATH_FIELD_NUMBER: _ClassVar[int]
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    LINEAR_MODEL_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    HUB_FIELD_NUMBER: _ClassVar[int]
    shortest_path: ShortestPath
    selection: Selection
    linear_model: LinearModel
    round: Round
    hub: Hub
    def __init__(self, shortest_path: _Optional[_Union[ShortestPath, _Mapping]] = ..., selection: _Optional[_Union[Selection, _Mapping]] = ..., linear_model: _Optional[_Union[LinearModel, _Mapping]] = ..., round: _Optional[_Union[Round, _Mapping]] = ..., hub: _Optional[_Union[Hub, _Mapping]] = ...) -> None: ...

class ShortestPath(_message.Message):
    __slots__ = ("edges", "source", "target", "preparation_costs", "places", "zones", "network", "bans")
    class PreparationCostsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    EDGES_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    PREPARATION_COSTS_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    BANS_FIELD_NUMBER: _ClassVar[int]
    edges: _containers.RepeatedCompositeFieldContainer[Edge]
    source: str
    target: str
    preparation_costs: _containers.ScalarMap[str, float]
    places: _containers.RepeatedCompositeFieldContainer[Place]
    zones: _containers.RepeatedScalarFieldContainer[str]
    network: str
    bans: _containers.RepeatedCompositeFieldContainer[Ban]
    def __init__(self, edges: _Optional[_Iterable[_Union[Edge, _Mapping]]] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., preparation_costs: _Optional[_Mapping[str, float]] = ..., places: _Optional[_Iterable[_Union[Place, _Mapping]]] = ..., zones: _Optional[_Iterable[str]] = ..., network: _Optional[str] = ..., bans: _Optional[_Iterable[_Union[Ban, _Mapping]]] = ...) -> None: ...

class Round(_message.Message):
    __slots__ = ("edges", "depot", "stops", "end", "places", "zones", "direct", "network", "keep_order", "bans")
    EDGES_FIELD_NUMBER: _ClassVar[int]
    DEPOT_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    DIRECT_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    KEEP_ORDER_FIELD_NUMBER: _ClassVar[int]
    BANS_FIELD_NUMBER: _ClassVar[int]
    edges: _containers.RepeatedCompositeFieldContainer[Edge]
    depot: str
    stops: _containers.RepeatedCompositeFieldContainer[Visit]
    end: str
    places: _containers.RepeatedCompositeFieldContainer[Place]
    zones: _containers.RepeatedScalarFieldContainer[str]
    direct: bool
    network: str
    keep_order: bool
    bans: _containers.RepeatedCompositeFieldContainer[Ban]
    def __init__(self, edges: _Optional[_Iterable[_Union[Edge, _Mapping]]] = ..., depot: _Optional[str] = ..., stops: _Optional[_Iterable[_Union[Visit, _Mapping]]] = ..., end: _Optional[str] = ..., places: _Optional[_Iterable[_Union[Place, _Mapping]]] = ..., zones: _Optional[_Iterable[str]] = ..., direct: _Optional[bool] = ..., network: _Optional[str] = ..., keep_order: _Optional[bool] = ..., bans: _Optional[_Iterable[_Union[Ban, _Mapping]]] = ...) -> None: ...

class Visit(_message.Message):
    __slots__ = ("node", "name", "stop_time", "opens", "closes")
    NODE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STOP_TIME_FIELD_NUMBER: _ClassVar[int]
    OPENS_FIELD_NUMBER: _ClassVar[int]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    node: str
    name: str
    stop_time: float
    opens: float
    closes: float
    def __init__(self, node: _Optional[str] = ..., name: _Optional[str] = ..., stop_time: _Optional[float] = ..., opens: _Optional[float] = ..., closes: _Optional[float] = ...) -> None: ...

class Hub(_message.Message):
    __slots__ = ("edges", "place", "ends", "weights", "places", "zones", "network", "outward", "bans")
    EDGES_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    ENDS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    OUTWARD_FIELD_NUMBER: _ClassVar[int]
    BANS_FIELD_NUMBER: _ClassVar[int]
    edges: _containers.RepeatedCompositeFieldContainer[Edge]
    place: str
    ends: _containers.RepeatedScalarFieldContainer[str]
    weights: _containers.RepeatedScalarFieldContainer[float]
    places: _containers.RepeatedCompositeFieldContainer[Place]
    zones: _containers.RepeatedScalarFieldContainer[str]
    network: str
    outward: bool
    bans: _containers.RepeatedCompositeFieldContainer[Ban]
    def __init__(self, edges: _Optional[_Iterable[_Union[Edge, _Mapping]]] = ..., place: _Optional[str] = ..., ends: _Optional[_Iterable[str]] = ..., weights: _Optional[_Iterable[float]] = ..., places: _Optional[_Iterable[_Union[Place, _Mapping]]] = ..., zones: _Optional[_Iterable[str]] = ..., network: _Optional[str] = ..., outward: _Optional[bool] = ..., bans: _Optional[_Iterable[_Union[Ban, _Mapping]]] = ...) -> None: ...

class Place(_message.Message):
    __slots__ = ("node", "x", "y")
    NODE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    node: str
    x: float
    y: float
    def __init__(self, node: _Optional[str] = ..., x: _Optional[float] = ..., y: _Optional[float] = ...) -> None: ...

class Edge(_message.Message):
    __slots__ = ("id", "source", "target", "label", "two_way", "default_cost", "course")
    ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    TWO_WAY_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_COST_FIELD_NUMBER: _ClassVar[int]
    COURSE_FIELD_NUMBER: _ClassVar[int]
    id: str
    source: str
    target: str
    label: str
    two_way: bool
    default_cost: float
    course: Course
    def __init__(self, id: _Optional[str] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., label: _Optional[str] = ..., two_way: _Optional[bool] = ..., default_cost: _Optional[float] = ..., course: _Optional[_Union[Course, _Mapping]] = ...) -> None: ...

class Course(_message.Message):
    __slots__ = ("bends", "no_stopping", "ways", "backward", "nodes", "lengths")
    BENDS_FIELD_NUMBER: _ClassVar[int]
    NO_STOPPING_FIELD_NUMBER: _ClassVar[int]
    WAYS_FIELD_NUMBER: _ClassVar[int]
    BACKWARD_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    bends: _containers.RepeatedScalarFieldContainer[float]
    no_stopping: bool
    ways: _containers.RepeatedScalarFieldContainer[str]
    backward: bool
    nodes: _containers.RepeatedScalarFieldContainer[str]
    lengths: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, bends: _Optional[_Iterable[float]] = ..., no_stopping: _Optional[bool] = ..., ways: _Optional[_Iterable[str]] = ..., backward: _Optional[bool] = ..., nodes: _Optional[_Iterable[str]] = ..., lengths: _Optional[_Iterable[float]] = ...) -> None: ...

class Ban(_message.Message):
    __slots__ = ("edges", "node")
    EDGES_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    edges: _containers.RepeatedScalarFieldContainer[str]
    node: str
    def __init__(self, edges: _Optional[_Iterable[str]] = ..., node: _Optional[str] = ...) -> None: ...

class Selection(_message.Message):
    __slots__ = ("count", "items", "preparation_costs", "maximize")
    class PreparationCostsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    COUNT_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    PREPARATION_COSTS_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    count: int
    items: _containers.RepeatedScalarFieldContainer[str]
    preparation_costs: _containers.ScalarMap[str, float]
    maximize: bool
    def __init__(self, count: _Optional[int] = ..., items: _Optional[_Iterable[str]] = ..., preparation_costs: _Optional[_Mapping[str, float]] = ..., maximize: _Optional[bool] = ...) -> None: ...

class LinearModel(_message.Message):
    __slots__ = ("variables", "constraints", "maximize", "offset")
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    variables: _containers.RepeatedCompositeFieldContainer[Variable]
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    maximize: bool
    offset: float
    def __init__(self, variables: _Optional[_Iterable[_Union[Variable, _Mapping]]] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., maximize: _Optional[bool] = ..., offset: _Optional[float] = ...) -> None: ...

class Variable(_message.Message):
    __slots__ = ("name", "lower", "upper", "integer", "cost", "first_stage")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    FIRST_STAGE_FIELD_NUMBER: _ClassVar[int]
    name: str
    lower: float
    upper: float
    integer: bool
    cost: float
    first_stage: bool
    def __init__(self, name: _Optional[str] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., integer: _Optional[bool] = ..., cost: _Optional[float] = ..., first_stage: _Optional[bool] = ...) -> None: ...

class Constraint(_message.Message):
    __slots__ = ("name", "coefficients", "lower", "upper", "uncertain")
    class CoefficientsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    UNCERTAIN_FIELD_NUMBER: _ClassVar[int]
    name: str
    coefficients: _containers.ScalarMap[str, float]
    lower: float
    upper: float
    uncertain: bool
    def __init__(self, name: _Optional[str] = ..., coefficients: _Optional[_Mapping[str, float]] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., uncertain: _Optional[bool] = ...) -> None: ...

class Solution(_message.Message):
    __slots__ = ("items", "values", "stops", "parents")
    class ValuesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    PARENTS_FIELD_NUMBER: _ClassVar[int]
    items: _containers.RepeatedScalarFieldContainer[str]
    values: _containers.ScalarMap[str, float]
    stops: _containers.RepeatedScalarFieldContainer[str]
    parents: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, items: _Optional[_Iterable[str]] = ..., values: _Optional[_Mapping[str, float]] = ..., stops: _Optional[_Iterable[str]] = ..., parents: _Optional[_Iterable[int]] = ...) -> None: ...
