"""Readers of users' files.

An error names the file, the line and the column. What a reader assumes or changes is logged as a
warning of the `optrule` logger.
"""

from optrule.files.lists import read_edges, read_item_costs, read_nodes, read_pairs, read_plan

__all__ = ["read_edges", "read_item_costs", "read_nodes", "read_pairs", "read_plan"]
