"""Applying a rule to readings: the one piece of code that does it, on the server and offline."""

from optrule.routing.router import Router

__all__ = ["Router"]
