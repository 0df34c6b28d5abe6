"""The largest distance of a scenario's cost from its own optimum."""

from optrule_service.engine.objective.criteria.worst_case import WorstCase


class MaxRegret(WorstCase):
    of_regret = True
