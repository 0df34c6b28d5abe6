"""The best solutions for given groups of scenarios: by nominal solves, from a pool, or by MIP."""
