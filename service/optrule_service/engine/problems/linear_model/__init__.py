"""Linear and mixed-integer models."""

from optrule_service.engine.problems.linear_model.instance import bind

__all__ = ["bind"]
