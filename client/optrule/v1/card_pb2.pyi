from optrule.v1 import problems_pb2 as _problems_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Card(_message.Message):
    __slots__ = ("main", "forks")
    MAIN_FIELD_NUMBER: _ClassVar[int]
    FORKS_FIELD_NUMBER: _ClassVar[int]
    main: _problems_pb2.Solution
    forks: _containers.RepeatedCompositeFieldContainer[Fork]
    def __init__(self, main: _Optional[_Union[_problems_pb2.Solution, _Mapping]] = ..., forks: _Optional[_Iterable[_Union[Fork, _Mapping]]] = ...) -> None: ...

class Fork(_message.Message):
    __slots__ = ("start", "ways")
    START_FIELD_NUMBER: _ClassVar[int]
    WAYS_FIELD_NUMBER: _ClassVar[int]
    start: int
    ways: _containers.RepeatedCompositeFieldContainer[Way]
    def __init__(self, start: _Optional[int] = ..., ways: _Optional[_Iterable[_Union[Way, _Mapping]]] = ...) -> None: ...

class Way(_message.Message):
    __slots__ = ("stretch", "margin", "weight", "saving")
    STRETCH_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SAVING_FIELD_NUMBER: _ClassVar[int]
    stretch: str
    margin: float
    weight: float
    saving: float
    def __init__(self, stretch: _Optional[str] = ..., margin: _Optional[float] = ..., weight: _Optional[float] = ..., saving: _Optional[float] = ...) -> None: ...
