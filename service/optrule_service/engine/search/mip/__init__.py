"""The method `mip`: a whole rule as one mixed-integer program."""
