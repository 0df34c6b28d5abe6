from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Scenarios(_message.Message):
    __slots__ = ("numbers", "text", "timestamps", "weights", "meta", "feed")
    NUMBERS_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TIMESTAMPS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    META_FIELD_NUMBER: _ClassVar[int]
    FEED_FIELD_NUMBER: _ClassVar[int]
    numbers: Matrix
    text: _containers.RepeatedCompositeFieldContainer[TextColumn]
    timestamps: _containers.RepeatedScalarFieldContainer[str]
    weights: _containers.RepeatedScalarFieldContainer[float]
    meta: _containers.RepeatedScalarFieldContainer[str]
    feed: Feed
    def __init__(self, numbers: _Optional[_Union[Matrix, _Mapping]] = ..., text: _Optional[_Iterable[_Union[TextColumn, _Mapping]]] = ..., timestamps: _Optional[_Iterable[str]] = ..., weights: _Optional[_Iterable[float]] = ..., meta: _Optional[_Iterable[str]] = ..., feed: _Optional[_Union[Feed, _Mapping]] = ...) -> None: ...

class Feed(_message.Message):
    __slots__ = ("speed_unit", "lengths", "time_zone", "no_data", "unit", "value_column", "other_columns", "item_column", "time_column")
    class LengthsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    SPEED_UNIT_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    NO_DATA_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUE_COLUMN_FIELD_NUMBER: _ClassVar[int]
    OTHER_COLUMNS_FIELD_NUMBER: _ClassVar[int]
    ITEM_COLUMN_FIELD_NUMBER: _ClassVar[int]
    TIME_COLUMN_FIELD_NUMBER: _ClassVar[int]
    speed_unit: str
    lengths: _containers.ScalarMap[str, float]
    time_zone: str
    no_data: _containers.RepeatedScalarFieldContainer[float]
    unit: str
    value_column: str
    other_columns: _containers.RepeatedScalarFieldContainer[str]
    item_column: str
    time_column: str
    def __init__(self, speed_unit: _Optional[str] = ..., lengths: _Optional[_Mapping[str, float]] = ..., time_zone: _Optional[str] = ..., no_data: _Optional[_Iterable[float]] = ..., unit: _Optional[str] = ..., value_column: _Optional[str] = ..., other_columns: _Optional[_Iterable[str]] = ..., item_column: _Optional[str] = ..., time_column: _Optional[str] = ...) -> None: ...

class Matrix(_message.Message):
    __slots__ = ("columns", "values")
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class TextColumn(_message.Message):
    __slots__ = ("name", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[str]] = ...) -> None: ...
