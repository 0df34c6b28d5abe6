"""OpenStreetMap extracts, as the roads that a car may drive."""
