"""Mixed-integer programs. Only `solvers` imports OR-Tools, and only a solve imports that."""
