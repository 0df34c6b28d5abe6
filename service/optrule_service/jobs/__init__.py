"""Runs the engine in worker processes, here or on Dask. The server itself never loads it."""
