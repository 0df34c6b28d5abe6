"""What is to be decided, one kind of problem a file. `optrule` exports all that is named here."""

from optrule.model.problems.base import Problem, Solution, Words
from optrule.model.problems.course import Course
from optrule.model.problems.hub import Hub
from optrule.model.problems.linear_model import Constraint, LinearModel, Variable
from optrule.model.problems.network import Edge, Network
from optrule.model.problems.round import Round
from optrule.model.problems.selection import Selection
from optrule.model.problems.shortest_path import ShortestPath
from optrule.model.problems.turns import Ban, UTurns
from optrule.model.problems.visits import Visit

#: The kinds of problem that can be sent and stored. mypy checks that a `match` covers them all.
AnyProblem = ShortestPath | Selection | LinearModel | Round | Hub

__all__ = [
    "AnyProblem",
    "Ban",
    "Constraint",
    "Course",
    "Edge",
    "Hub",
    "LinearModel",
    "Network",
    "Problem",
    "Round",
    "Selection",
    "ShortestPath",
    "Solution",
    "UTurns",
    "Variable",
    "Visit",
    "Words",
]
