"""The drive: a vehicle meets each road when it gets there, while the traffic changes."""
