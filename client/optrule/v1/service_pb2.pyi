from google.longrunning import operations_pb2 as _operations_pb2
from google.protobuf import empty_pb2 as _empty_pb2
from optrule.v1 import catalog_pb2 as _catalog_pb2
from optrule.v1 import comparison_pb2 as _comparison_pb2
from optrule.v1 import feeds_pb2 as _feeds_pb2
from optrule.v1 import networks_pb2 as _networks_pb2
from optrule.v1 import results_pb2 as _results_pb2
from optrule.v1 import routing_pb2 as _routing_pb2
from optrule.v1 import rule_pb2 as _rule_pb2
from optrule.v1 import scenario_sets_pb2 as _scenario_sets_pb2
from optrule.v1 import training_pb2 as _training_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor
