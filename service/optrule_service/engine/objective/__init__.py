"""What makes one rule better than another."""
