"""Searches for the mean, where each leaf's best solution is the nominal optimum of its costs."""
