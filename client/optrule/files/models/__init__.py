"""Linear models from MPS and LP files, and from MathOpt."""
