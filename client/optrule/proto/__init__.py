"""The model as protobuf messages: on the wire, and in rule files."""
