"""Delivery rounds."""

from optrule_service.engine.problems.round.instance import bind

__all__ = ["bind"]
