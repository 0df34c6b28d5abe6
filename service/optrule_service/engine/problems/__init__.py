"""Scenarios as a table, and each kind of problem bound to one."""
