import gzip
import math
import random

import pytest
from ortools.linear_solver.python import model_builder
from ortools.math_opt.python import mathopt

from optrule import Constraint, InvalidInput, LinearModel, Variable

INF = math.inf
MPS = """\
* a comment
NAME          plan
OBJSENSE
    MAX
ROWS
 N  gain
 L  cap
 G  need
 E  same
 E  band
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         gain      3              cap       2
    x         need      1
    MARKER    'MARKER'                 'INTEND'
    y         gain      -1.5           cap       1
    y         same      1              band      1
    z         same      -1
RHS
    rhs       cap       10             need      1
    rhs       gain      -7             band      4
RANGES
    rng       need      2              band      -3
BOUNDS
 UP bnd       x         4
 FR bnd       z
ENDATA
"""
LP = """\
\\ a comment
Maximize
 gain: 3x - 1.5 y + 0 z
   + 7
Subject To
 cap: x + y + x <= 10 \\* and
 another *\\
 need: 1 <= x <= 3
 same: y - z = 0
 band: 4 >= y >= 1
Bounds
 x <= 4
 z free
General
 x
End
"""
PLAN = LinearModel(
    [
        Variable("x", upper=4, integer=True, cost=3),
        Variable("y", cost=-1.5),
        Variable("z", lower=-INF),
    ],
    [
        Constraint("cap", {"x": 2, "y": 1}, upper=10),
        Constraint("need", {"x": 1}, lower=1, upper=3),
        Constraint("same", {"y": 1, "z": -1}, lower=0, upper=0),
        Constraint("band", {"y": 1}, lower=1, upper=4),
    ],
    maximize=True,
    offset=7,
)


@pytest.mark.parametrize("text", [MPS, LP])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.encode("utf-8-sig")),
    ],
)
def test_both_formats_give_the_same_model(write, text, save):
    assert LinearModel.from_file(write(save(text))) == PLAN


def test_fixed_mps_may_have_spaces_in_names(write):
    text = MPS.replace("x  ", "x 1").replace("cap  ", "cap a").replace("cap\n", "cap a\n")
    model = LinearModel.from_file(write(text))
    assert model.constraints[0] == Constraint("cap a", {"x 1": 2, "y": 1}, upper=10)
    assert model.variables[0].upper == 4


def test_pulp_states_the_sense_in_a_comment(write):
    text = MPS.replace("OBJSENSE\n    MAX\n", "")
    assert not LinearModel.from_file(write(text)).maximize
    assert LinearModel.from_file(write("*SENSE:Maximize\n" + text)).maximize


@pytest.mark.parametrize(
    ("bound", "expected", "note"),
    [
        ("", (0, 1), "as 0 or 1: 'x'"),
        (" UP bnd x -2\n", (-INF, -2), "negative upper bound"),
        (" LO x 2\n", (2, INF), ""),
        (" UP bnd x 1e30\n", (0, INF), ""),
    ],
)
def test_disputed_mps_defaults_are_reported(write, caplog, bound, expected, note):
    text = MPS.replace(" UP bnd       x         4\n", bound)
    x = LinearModel.from_file(write(text)).variables[0]
    assert (x.lower, x.upper) == expected
    assert note in caplog.text if note else not caplog.text


def test_lp_names_may_look_like_keywords_or_numbers(write):
    text = "min\n 2e1 e1 + open[1,a] + info\nst\n end + bin >= 1\n bin - e1 <= 2\nbin\n info\nend"
    model = LinearModel.from_file(write(text))
    costs = {variable.name: variable.cost for variable in model.variables}
    assert costs == {"e1": 20, "open[1,a]": 1, "info": 1, "end": 0, "bin": 0}
    assert [row.name for row in model.constraints] == ["c1", "c2"]
    assert model.variables[2] == Variable("info", upper=1, integer=True, cost=1)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MPS, "ENDATA\n", "", "line 26: the file ends without ENDATA"),
        (MPS, "x         need", "x         nede", "line 14: row 'nede' is not declared"),
        (MPS, "x         need", "x         cap ", "line 14: a second coefficient"),
        (MPS, "-1.5", "-1,5", "line 16: '-1,5' is not a number"),
        (MPS, " G  need", " G  cap", "line 8: duplicate row 'cap', which is also in line 7"),
        (MPS, "RANGES", "QUADOBJ", "line 22: the section 'QUADOBJ' is unknown or not supported"),
        (MPS, " UP bnd", " SC bnd", "line 25: the kind of bound 'SC'"),
        (MPS, "rhs       gain", "other     gain", "line 21: a second set of RHS"),
        (MPS, "FR bnd       z", "LO bnd       x 5", "line 26: variable 'x' has no value"),
        (MPS, "FR bnd       z", "FR bnd       w", "line 26: column 'w' is not declared"),
        (MPS, "    x         need      1", "    MARKER", "line 14: expected a name, then"),
        (MPS, "* a comment", "a,b", "line 1: expected an MPS file"),
        (LP, "End\n", "", "line 15: the file ends without End"),
        (LP, "y - z = 0", "y = 2 z", "line 9: expected only a number on the right"),
        (LP, "y - z = 0", "y z = 0", "line 9: expected <=, >= or =, not 'z'"),
        (LP, "y - z = 0", "y + [ z ^2 ] = 0", "line 9: products, squares"),
        (LP, "y - z = 0", "x = 1 -> y = 0", "line 9: products, squares and indicator"),
        (LP, "1.5 y", "1,5 y", "line 3: expected a name, not '1,5'"),
        (LP, "4 >= y >= 1", "4 >= y <= 1", "line 10: a range needs"),
        (LP, "General", "Semi-Continuous", "line 14: this section is not supported"),
        (LP, "General", "General Constraints", "line 14: this section is not supported"),
        (LP, "Maximize", "max:", "line 2: this looks like lp_solve"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_faults_are_named_by_line(write, text, old, new, message):
    path = write(text.replace(old, new))
    with pytest.raises(InvalidInput) as error:
        LinearModel.from_file(path)
    assert str(error.value).startswith(f"{path}, {message}")


def test_first_stage_takes_names_and_patterns(write):
    path = write("min\n open[1] + open[2] + y + z\nend\n")
    model = LinearModel.from_file(path, first_stage=["open[*]", "z"])
    assert [variable.first_stage for variable in model.variables] == [True, True, False, True]
    with pytest.raises(InvalidInput, match="no variable 'w'"):
        LinearModel.from_file(path, first_stage=["w"])


def random_model(seed, *, ranges=True):
    rng = random.Random(seed)
    spans = [(0, INF), (0, 1), (-INF, INF), (-INF, -2), (-3, 5), (2, 2), (1, INF), (-INF, 4)]
    variables = []
    for number in range(rng.randint(1, 7)):
        lower, upper = rng.choice(spans)
        cost, integer = rng.choice([-2.5, 1, 3e-3]), rng.random() < 0.5
        variables.append(
            Variable(f"v{number}", lower=lower, upper=upper, integer=integer, cost=cost)
        )
    constraints = []
    for number in range(rng.randint(1, 5)):
        lower, upper = rng.choice([(-INF, 4.5), (-1, INF), (3, 3), (0, 0)] + [(-2, 6)] * ranges)
        chosen = rng.sample(variables, rng.randint(1, len(variables)))
        terms = {variable.name: rng.choice([-1, 1, 0.25, 1200]) for variable in chosen}
        constraints.append(Constraint(f"r{number}", terms, lower=lower, upper=upper))
    return LinearModel(variables, constraints, maximize=rng.random() < 0.5, offset=ranges * 2.5)


def in_or_tools(model):
    other = model_builder.Model()
    by_name = {v.name: other.new_var(v.lower, v.upper, v.integer, v.name) for v in model.variables}
    for row in model.constraints:
        total = sum(factor * by_name[name] for name, factor in row.coefficients.items())
        other.add_linear_constraint(total, row.lower, row.upper, row.name)
    objective = sum(v.cost * by_name[v.name] for v in model.variables) + model.offset
    (other.maximize if model.maximize else other.minimize)(objective)
    return other


def read_by_or_tools(text):
    other = model_builder.Model()
    assert other.import_from_mps_string(text)
    proto = other.export_to_proto()
    names = [v.name for v in proto.variable]
    variables = [
        Variable(
            v.name,
            lower=v.lower_bound,
            upper=v.upper_bound,
            integer=v.is_integer,
            cost=v.objective_coefficient,
        )
        for v in proto.variable
    ]
    constraints = [
        Constraint(
            row.name,
            {names[at]: factor for at, factor in zip(row.var_index, row.coefficient, strict=True)},
            lower=row.lower_bound,
            upper=row.upper_bound,
        )
        for row in proto.constraint
    ]
    return LinearModel(
        variables, constraints, maximize=proto.maximize, offset=proto.objective_offset
    )


def unordered(model):
    return set(model.variables), model.constraints, model.maximize, model.offset


def test_or_tools_reads_the_example_alike():
    assert read_by_or_tools(MPS) == PLAN


@pytest.mark.parametrize("seed", range(40))
def test_mps_from_or_tools_is_read_as_or_tools_reads_it(write, seed):
    model = random_model(seed)
    text = in_or_tools(model).export_to_mps_string()
    read = LinearModel.from_file(write(text))
    assert read == read_by_or_tools(text)
    assert unordered(read) == unordered(model)


@pytest.mark.parametrize("seed", range(40))
def test_lp_from_or_tools_gives_the_model_back(write, seed):
    model = random_model(seed, ranges=False)  # it exports ranges and offsets in other forms
    text = in_or_tools(model).export_to_lp_string()
    assert unordered(LinearModel.from_file(write(text))) == unordered(model)


def test_mathopt_model():
    model = mathopt.Model()
    model.delete_variable(model.add_variable(name="gone"))
    x = model.add_integer_variable(lb=0, ub=4, name="x")
    y, z = model.add_variable(lb=0, name="y"), model.add_variable(name="z")
    model.add_linear_constraint(2 * x + y <= 10, name="cap")
    model.add_linear_constraint(lb=1, expr=x, ub=3, name="need")
    model.add_linear_constraint(y == z, name="same")
    model.add_linear_constraint(lb=1, expr=y, ub=4, name="band")
    model.maximize(3 * x - 1.5 * y + 7)
    assert LinearModel.from_mathopt(model) == PLAN
    assert LinearModel.from_mathopt(model, first_stage=["x"]).variables[0].first_stage


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda model, x: model.minimize(x * x), "a quadratic objective"),
        (lambda model, x: model.add_quadratic_constraint(x * x <= 1), "quadratic constraints"),
        (lambda model, x: model.add_auxiliary_objective(priority=1), "auxiliary objectives"),
        (lambda model, x: model.add_indicator_constraint(indicator=x), "indicator constraints"),
    ],
)
def test_mathopt_model_must_be_linear(spoil, message):
    model = mathopt.Model()
    x = model.add_binary_variable()
    assert LinearModel.from_mathopt(model).item_ids == ("x0",)
    spoil(model, x)
    with pytest.raises(InvalidInput, match=message):
        LinearModel.from_mathopt(model)


@pytest.mark.parametrize("comment", ["$ empty column", "$unused"])
def test_a_dollar_starts_a_comment_in_mps_unless_it_starts_a_name(write, comment):
    text = f"NAME\nROWS\n N c\n G $r {comment}\nCOLUMNS\n $x c 1 $r 2\n z $r 0 {comment}\n"
    model = LinearModel.from_file(write(f"{text}BOUNDS\n UP $set $x 4 {comment}\nENDATA\n"))
    assert [(v.name, v.upper) for v in model.variables] == [("$x", 4), ("z", float("inf"))]
    assert model.constraints[0].coefficients == {"$x": 2, "z": 0}
