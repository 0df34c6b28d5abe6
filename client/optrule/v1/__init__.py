"""Stubs generated from `protos/optrule/v1` by `make stubs`."""
