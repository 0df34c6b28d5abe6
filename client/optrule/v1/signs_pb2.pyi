from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class Sign(_message.Message):
    __slots__ = ("junction", "usual", "detour", "margin", "leg", "weight", "saving")
    JUNCTION_FIELD_NUMBER: _ClassVar[int]
    USUAL_FIELD_NUMBER: _ClassVar[int]
    DETOUR_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    LEG_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SAVING_FIELD_NUMBER: _ClassVar[int]
    junction: str
    usual: str
    detour: str
    margin: float
    leg: int
    weight: float
    saving: float
    def __init__(self, junction: _Optional[str] = ..., usual: _Optional[str] = ..., detour: _Optional[str] = ..., margin: _Optional[float] = ..., leg: _Optional[int] = ..., weight: _Optional[float] = ..., saving: _Optional[float] = ...) -> None: ...
