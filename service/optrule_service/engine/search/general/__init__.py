"""Greedy and refined for any goal, which choose their solutions from a growing pool."""
