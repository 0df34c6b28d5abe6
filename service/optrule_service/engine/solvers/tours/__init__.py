"""Rounds for many cost vectors at once: shortest paths between all stops, then the best order."""
