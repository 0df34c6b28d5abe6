"""Checks of input and matching of names, for all of the SDK."""
