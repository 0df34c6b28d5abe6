"""What a feed is: how pushes change it, and how rules and training read it."""
