"""The released name of `optrule.proto.wire`, which turns dataclasses into messages and back."""

from optrule.proto.wire import decode, encode, fill

__all__ = ["decode", "encode", "fill"]
