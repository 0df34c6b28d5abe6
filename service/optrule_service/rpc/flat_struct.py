"""All entries of a large `Struct` at once. Python takes microseconds for each entry of a map.

A map is sent as a list of entries, and protobuf merges the repeats of a field that is no list. So a
message with one entry, whose key and value are lists, reads a whole map into those two lists.
"""

from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool
from google.protobuf.message_factory import GetMessageClass


def _flat_type() -> Any:
    field = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="flat.proto", syntax="proto3")
    entries = file.message_type.add(name="Entries")
    entries.field.add(name="keys", number=1, type=field.TYPE_STRING, label=field.LABEL_REPEATED)
    entries.field.add(name="values", number=2, type=field.TYPE_BYTES, label=field.LABEL_REPEATED)
    flat = file.message_type.add(name="Flat")
    flat.field.add(name="entries", number=1, type=field.TYPE_MESSAGE, type_name=".Entries")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return GetMessageClass(pool.FindMessageTypeByName("Flat"))


_FLAT = _flat_type()


def entries_of(struct: Any) -> tuple[list[str], list[bytes]]:
    """The keys, and in the same order the serialized values."""
    struct.DiscardUnknownFields()
    entries = _FLAT.FromString(struct.SerializeToString()).entries
    return entries.keys[:], entries.values[:]
