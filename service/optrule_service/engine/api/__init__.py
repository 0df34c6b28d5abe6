"""What callers ask of the engine: to train a rule, to score it, and to compare kinds of rule."""
