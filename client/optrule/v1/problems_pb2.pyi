from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Problem(_message.Message):
    __slots__ = ("shortest_path", "selection", "linear_model")
    SHORTEST_PATH_FIELD_NUMBER: _ClassVar[int]
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    LINEAR_MODEL_FIELD_NUMBER: _ClassVar[int]
    shortest_path: ShortestPath
    selection: Selection
    linear_model: LinearModel
    def __init__(self, shortest_path: _Optional[_Union[ShortestPath, _Mapping]] = ..., selection: _Optional[_Union[Selection, _Mapping]] = ..., linear_model: _Optional[_Union[LinearModel, _Mapping]] = ...) -> None: ...

class ShortestPath(_message.Message):
    __slots__ = ("edges", "source", "target", "preparation_costs")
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
    edges: _containers.RepeatedCompositeFieldContainer[Edge]
    source: str
    target: str
    preparation_costs: _containers.ScalarMap[str, float]
    def __init__(self, edges: _Optional[_Iterable[_Union[Edge, _Mapping]]] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., preparation_costs: _Optional[_Mapping[str, float]] = ...) -> None: ...

class Edge(_message.Message):
    __slots__ = ("id", "source", "target", "label", "two_way")
    ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    TWO_WAY_FIELD_NUMBER: _ClassVar[int]
    id: str
    source: str
    target: str
    label: str
    two_way: bool
    def __init__(self, id: _Optional[str] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., label: _Optional[str] = ..., two_way: _Optional[bool] = ...) -> None: ...

class Selection(_message.Message):
    __slots__ = ("count", "items", "preparation_costs")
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
    count: int
    items: _containers.RepeatedScalarFieldContainer[str]
    preparation_costs: _containers.ScalarMap[str, float]
    def __init__(self, count: _Optional[int] = ..., items: _Optional[_Iterable[str]] = ..., preparation_costs: _Optional[_Mapping[str, float]] = ...) -> None: ...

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
    __slots__ = ("items", "values")
    class ValuesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    items: _containers.RepeatedScalarFieldContainer[str]
    values: _containers.ScalarMap[str, float]
    def __init__(self, items: _Optional[_Iterable[str]] = ..., values: _Optional[_Mapping[str, float]] = ...) -> None: ...
