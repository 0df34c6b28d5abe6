from optrule.v1 import problems_pb2 as _problems_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Node(_message.Message):
    __slots__ = ("leaf", "branch")
    LEAF_FIELD_NUMBER: _ClassVar[int]
    BRANCH_FIELD_NUMBER: _ClassVar[int]
    leaf: Leaf
    branch: Branch
    def __init__(self, leaf: _Optional[_Union[Leaf, _Mapping]] = ..., branch: _Optional[_Union[Branch, _Mapping]] = ...) -> None: ...

class Leaf(_message.Message):
    __slots__ = ("solution", "weight", "mean_costs", "saving", "feasible_leaves", "closures")
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MEAN_COSTS_FIELD_NUMBER: _ClassVar[int]
    SAVING_FIELD_NUMBER: _ClassVar[int]
    FEASIBLE_LEAVES_FIELD_NUMBER: _ClassVar[int]
    CLOSURES_FIELD_NUMBER: _ClassVar[int]
    solution: _problems_pb2.Solution
    weight: float
    mean_costs: _containers.RepeatedScalarFieldContainer[float]
    saving: float
    feasible_leaves: _containers.RepeatedScalarFieldContainer[int]
    closures: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, solution: _Optional[_Union[_problems_pb2.Solution, _Mapping]] = ..., weight: _Optional[float] = ..., mean_costs: _Optional[_Iterable[float]] = ..., saving: _Optional[float] = ..., feasible_leaves: _Optional[_Iterable[int]] = ..., closures: _Optional[_Iterable[str]] = ...) -> None: ...

class Branch(_message.Message):
    __slots__ = ("question", "no", "yes", "empty_is_yes")
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    NO_FIELD_NUMBER: _ClassVar[int]
    YES_FIELD_NUMBER: _ClassVar[int]
    EMPTY_IS_YES_FIELD_NUMBER: _ClassVar[int]
    question: Question
    no: Node
    yes: Node
    empty_is_yes: bool
    def __init__(self, question: _Optional[_Union[Question, _Mapping]] = ..., no: _Optional[_Union[Node, _Mapping]] = ..., yes: _Optional[_Union[Node, _Mapping]] = ..., empty_is_yes: _Optional[bool] = ...) -> None: ...

class Question(_message.Message):
    __slots__ = ("threshold", "window", "category", "linear")
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_FIELD_NUMBER: _ClassVar[int]
    LINEAR_FIELD_NUMBER: _ClassVar[int]
    threshold: Threshold
    window: Window
    category: Category
    linear: Linear
    def __init__(self, threshold: _Optional[_Union[Threshold, _Mapping]] = ..., window: _Optional[_Union[Window, _Mapping]] = ..., category: _Optional[_Union[Category, _Mapping]] = ..., linear: _Optional[_Union[Linear, _Mapping]] = ...) -> None: ...

class Threshold(_message.Message):
    __slots__ = ("feature", "threshold")
    FEATURE_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    feature: str
    threshold: float
    def __init__(self, feature: _Optional[str] = ..., threshold: _Optional[float] = ...) -> None: ...

class Window(_message.Message):
    __slots__ = ("feature", "start", "end")
    FEATURE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    feature: str
    start: float
    end: float
    def __init__(self, feature: _Optional[str] = ..., start: _Optional[float] = ..., end: _Optional[float] = ...) -> None: ...

class Category(_message.Message):
    __slots__ = ("feature", "category")
    FEATURE_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_FIELD_NUMBER: _ClassVar[int]
    feature: str
    category: str
    def __init__(self, feature: _Optional[str] = ..., category: _Optional[str] = ...) -> None: ...

class Linear(_message.Message):
    __slots__ = ("terms", "threshold", "sides")
    TERMS_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    SIDES_FIELD_NUMBER: _ClassVar[int]
    terms: _containers.RepeatedCompositeFieldContainer[Term]
    threshold: float
    sides: Sides
    def __init__(self, terms: _Optional[_Iterable[_Union[Term, _Mapping]]] = ..., threshold: _Optional[float] = ..., sides: _Optional[_Union[Sides, _Mapping]] = ...) -> None: ...

class Sides(_message.Message):
    __slots__ = ("first", "second", "margin")
    FIRST_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    first: str
    second: str
    margin: float
    def __init__(self, first: _Optional[str] = ..., second: _Optional[str] = ..., margin: _Optional[float] = ...) -> None: ...

class Stretch(_message.Message):
    __slots__ = ("name", "items", "terms", "constant")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    name: str
    items: _containers.RepeatedScalarFieldContainer[str]
    terms: _containers.RepeatedCompositeFieldContainer[Term]
    constant: float
    def __init__(self, name: _Optional[str] = ..., items: _Optional[_Iterable[str]] = ..., terms: _Optional[_Iterable[_Union[Term, _Mapping]]] = ..., constant: _Optional[float] = ...) -> None: ...

class Term(_message.Message):
    __slots__ = ("feature", "coefficient", "estimate")
    FEATURE_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENT_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    feature: str
    coefficient: float
    estimate: float
    def __init__(self, feature: _Optional[str] = ..., coefficient: _Optional[float] = ..., estimate: _Optional[float] = ...) -> None: ...
