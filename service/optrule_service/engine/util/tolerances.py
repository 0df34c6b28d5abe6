"""How close two floating-point numbers must be to count as equal, by what they are."""

#: Relative error of one stored number.
ROUNDING = 1e-15
#: Relative error of a short sum, such as that of some weights or of one leaf's costs.
SUM_ERROR = 1e-12
#: Objective values whose relative difference is below this are a tie.
OBJECTIVE_TIE = 1e-11
#: The same for scores that went through more arithmetic: penalties, margins, ratios and bounds.
SCORE_TIE = 1e-9
#: A bound that is this close to a whole number is that number.
INTEGRALITY = 1e-9
#: How far a MIP solver may break a constraint.
SOLVER_FEASIBILITY = 1e-8
#: The relative and the absolute error of a MIP solver's bound, in the program's units.
PROOF_RELATIVE, PROOF_ABSOLUTE = 1e-7, 2e-5
