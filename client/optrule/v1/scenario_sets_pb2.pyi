import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from optrule.v1 import scenarios_pb2 as _scenarios_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScenarioSet(_message.Message):
    __slots__ = ("name", "scenario_count", "column_count", "size_bytes", "create_time", "expire_time")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    COLUMN_COUNT_FIELD_NUMBER: _ClassVar[int]
    SIZE_BYTES_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    EXPIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    name: str
    scenario_count: int
    column_count: int
    size_bytes: int
    create_time: _timestamp_pb2.Timestamp
    expire_time: _timestamp_pb2.Timestamp
    def __init__(self, name: _Optional[str] = ..., scenario_count: _Optional[int] = ..., column_count: _Optional[int] = ..., size_bytes: _Optional[int] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., expire_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class UploadScenariosRequest(_message.Message):
    __slots__ = ("scenarios", "last", "temporary")
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    TEMPORARY_FIELD_NUMBER: _ClassVar[int]
    scenarios: _scenarios_pb2.Scenarios
    last: bool
    temporary: bool
    def __init__(self, scenarios: _Optional[_Union[_scenarios_pb2.Scenarios, _Mapping]] = ..., last: _Optional[bool] = ..., temporary: _Optional[bool] = ...) -> None: ...

class ListScenarioSetsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListScenarioSetsResponse(_message.Message):
    __slots__ = ("scenario_sets", "next_page_token")
    SCENARIO_SETS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    scenario_sets: _containers.RepeatedCompositeFieldContainer[ScenarioSet]
    next_page_token: str
    def __init__(self, scenario_sets: _Optional[_Iterable[_Union[ScenarioSet, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteScenarioSetRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...
