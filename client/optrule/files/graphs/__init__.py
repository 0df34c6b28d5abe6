"""Road networks, from the formats that routing systems keep them in."""
