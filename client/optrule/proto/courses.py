"""Edges' courses as bytes. Training never looks at one, so each is parsed only when it is used."""

from dataclasses import fields
from typing import Any

from optrule.model.problems import Course
from optrule.v1 import problems_pb2

_FIELDS = tuple(field.name for field in fields(Course))


class _Stored(Course):
    """A course whose fields are unset until the first of them is read."""

    __slots__ = ("content",)

    def __getattr__(self, name: str) -> Any:
        if name not in _FIELDS:
            raise AttributeError(name)
        message = problems_pb2.Course.FromString(self.content)
        parsed = Course(**{field.name: value for field, value in message.ListFields()})
        for field in _FIELDS:
            object.__setattr__(self, field, getattr(parsed, field))
        return getattr(parsed, name)

    def __reduce__(self) -> Any:
        return stored_course, (course_content(self),)


def stored_course(content: bytes) -> Course:
    course = object.__new__(_Stored)
    object.__setattr__(course, "content", content)
    return course


def course_content(course: Course) -> bytes:
    """The serialized message. A changed copy of a stored course has none yet."""
    if (content := getattr(course, "content", None)) is not None:
        return content
    parts = {name: value for name in _FIELDS if (value := getattr(course, name)) != ()}
    return problems_pb2.Course(**parts).SerializeToString()
