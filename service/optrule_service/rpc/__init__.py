"""The gRPC server: thin servicers, and what stands between them and their callers."""
