"""Solvers for one vector of costs at a time. They know nothing of scenarios or rules."""
