from optrule.v1 import problems_pb2 as _problems_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Network(_message.Message):
    __slots__ = ("edges", "places", "zones", "bans")
    EDGES_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    BANS_FIELD_NUMBER: _ClassVar[int]
    edges: _containers.RepeatedCompositeFieldContainer[_problems_pb2.Edge]
    places: _containers.RepeatedCompositeFieldContainer[_problems_pb2.Place]
    zones: _containers.RepeatedScalarFieldContainer[str]
    bans: _containers.RepeatedCompositeFieldContainer[_problems_pb2.Ban]
    def __init__(self, edges: _Optional[_Iterable[_Union[_problems_pb2.Edge, _Mapping]]] = ..., places: _Optional[_Iterable[_Union[_problems_pb2.Place, _Mapping]]] = ..., zones: _Optional[_Iterable[str]] = ..., bans: _Optional[_Iterable[_Union[_problems_pb2.Ban, _Mapping]]] = ...) -> None: ...

class PutNetworkRequest(_message.Message):
    __slots__ = ("network",)
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    network: Network
    def __init__(self, network: _Optional[_Union[Network, _Mapping]] = ...) -> None: ...

class PutNetworkResponse(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetNetworkRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...
