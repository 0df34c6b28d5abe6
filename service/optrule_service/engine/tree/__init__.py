"""A rule as the searches hold it: splits of the training rows, and solution vectors."""
