"""`greedy` and `refined` for any criterion or constraints. Leaves choose from a growing pool."""
