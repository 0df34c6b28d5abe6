"""Shortest paths for many cost vectors at once."""
