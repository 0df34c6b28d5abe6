"""What is to be decided: a route, a selection or a linear model's variables."""
