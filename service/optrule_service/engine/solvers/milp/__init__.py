"""Mixed-integer programs. Only `backends` imports OR-Tools, and only a solve imports that."""
