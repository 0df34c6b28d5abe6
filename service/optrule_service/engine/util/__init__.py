"""Arrays, compiled loops, clocks and tolerances, for all of the engine."""
