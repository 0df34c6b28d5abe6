from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CriterionKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CRITERION_KIND_UNSPECIFIED: _ClassVar[CriterionKind]
    CRITERION_KIND_MEAN: _ClassVar[CriterionKind]
    CRITERION_KIND_WORST_CASE: _ClassVar[CriterionKind]
    CRITERION_KIND_VARIANCE: _ClassVar[CriterionKind]
    CRITERION_KIND_CVAR: _ClassVar[CriterionKind]
    CRITERION_KIND_MAX_REGRET: _ClassVar[CriterionKind]
CRITERION_KIND_UNSPECIFIED: CriterionKind
CRITERION_KIND_MEAN: CriterionKind
CRITERION_KIND_WORST_CASE: CriterionKind
CRITERION_KIND_VARIANCE: CriterionKind
CRITERION_KIND_CVAR: CriterionKind
CRITERION_KIND_MAX_REGRET: CriterionKind

class Criterion(_message.Message):
    __slots__ = ("kind", "alpha")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    kind: CriterionKind
    alpha: float
    def __init__(self, kind: _Optional[_Union[CriterionKind, str]] = ..., alpha: _Optional[float] = ...) -> None: ...
