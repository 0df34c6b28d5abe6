"""Work in other processes, here or on Dask. The server itself never loads the engine."""
