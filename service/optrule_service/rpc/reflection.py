"""The two versions of gRPC's reflection service, of which its Python package has only one."""

from collections.abc import Iterable, Iterator
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool
from google.protobuf.descriptor import ServiceDescriptor
from grpc_reflection.v1alpha import reflection, reflection_pb2

from optrule_service.rpc.callers import Call


class ReflectionServicer:
    def __init__(self, services: Iterable[str]) -> None:
        self._alpha = reflection.ReflectionServicer(services)

    def server_reflection_info(self, requests: Iterator[Any], call: Call) -> Any:
        parse = reflection_pb2.ServerReflectionRequest.FromString
        as_alpha = (parse(request.SerializeToString()) for request in requests)
        return self._alpha.ServerReflectionInfo(as_alpha, call)


def _version_1() -> ServiceDescriptor:
    """It differs from v1alpha in nothing but the package's name, so one servicer serves both."""
    file = descriptor_pb2.FileDescriptorProto.FromString(reflection_pb2.DESCRIPTOR.serialized_pb)
    file.name, file.package = "grpc/reflection/v1/reflection.proto", "grpc.reflection.v1"
    file.ClearField("options")
    for field in (field for message in file.message_type for field in message.field):
        if field.type_name:
            field.type_name = field.type_name.replace("v1alpha", "v1")
    (method,) = file.service[0].method
    method.input_type = method.input_type.replace("v1alpha", "v1")
    method.output_type = method.output_type.replace("v1alpha", "v1")
    pool = descriptor_pool.Default()
    try:
        pool.FindFileByName(file.name)
    except KeyError:
        pool.Add(file)
    return pool.FindServiceByName(f"{file.package}.ServerReflection")


REFLECTIONS = (_version_1(), reflection_pb2.DESCRIPTOR.services_by_name["ServerReflection"])
