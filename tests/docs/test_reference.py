"""What a user's editor and the generated reference show of the public functions and classes."""

import ast
import inspect
import re
import sys
import textwrap
from dataclasses import fields, is_dataclass

import pytest

import optrule
from optrule_service import engine

PUBLIC = {name: getattr(home, name) for home in (optrule, engine) for name in home.__all__}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("optrule")


def public_functions():
    found = {}
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing):
            found[thing] = name
        for member, method in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            method = getattr(method, "__func__", method)
            if inspect.isfunction(method) and is_ours(method) and not member.startswith("_"):
                found.setdefault(method, f"{name}.{member}")
    return {name: function for function, name in found.items()}


FUNCTIONS = public_functions()
CLASSES = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}


def source_of(thing):
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def parameters(definition):
    found = [node for node in ast.walk(definition.args) if isinstance(node, ast.arg)]
    return [parameter for parameter in found if parameter.arg not in ("self", "cls")]


def section(doc, title):
    found = re.search(rf"^(?:{title}):\n((?:(?:    .*)?(?:\n|\Z))+)", doc, re.MULTILINE)
    return found[1] if found else ""


def entries(doc, title):
    return set(re.findall(r"^    \**(\w+):", section(doc, title), re.MULTILINE))


def type_faults(annotation, module):
    """A bare `Any`, and classes of ours that users cannot import. An alias is looked through."""
    text = ast.unparse(annotation).strip("'")
    if re.search(r"(?<![\w.])Any\b", re.sub(r"(NDArray|Graph)\[Any\]", "", text)):
        yield f"has Any in {text}"
    for name in re.findall(r"(?<![\w.'])[A-Za-z_]\w*", text):
        for kind in classes_in(getattr(sys.modules[module], name, None)):
            if is_ours(kind) and kind not in PUBLIC.values():
                yield f"names {kind.__name__}, which is not exported"


def classes_in(hint):
    arguments = getattr(hint, "__args__", None)
    if isinstance(arguments, tuple):
        return [kind for argument in arguments for kind in classes_in(argument)]
    return [hint] if inspect.isclass(hint) else []


def signature_faults(function, doc):
    definition = source_of(inspect.unwrap(function))
    for parameter in parameters(definition):
        if parameter.arg not in entries(doc, "Args"):
            yield f"does not explain {parameter.arg} under Args"
        yield from type_faults(parameter.annotation, function.__module__)
    yield from type_faults(definition.returns, function.__module__)
    raises = any(isinstance(node, ast.Raise) for node in ast.walk(definition))
    if raises and not section(doc, "Raises"):
        yield "has no Raises"


def function_faults(function):
    doc = inspect.getdoc(function) or ""
    if not doc:
        yield "has no docstring"
    yield from signature_faults(function, doc)
    if ast.unparse(source_of(function).returns) != "None" and not section(doc, "Returns|Yields"):
        yield "has no Returns"


def class_faults(kind):
    doc = inspect.cleandoc(vars(kind).get("__doc__") or "")
    if not doc or doc.startswith(f"{kind.__name__}("):  # what `dataclass` writes in its absence
        yield "has no docstring"
    if is_dataclass(kind):
        for field in fields(kind):
            if field.name[0] != "_" and field.name not in entries(doc, "Attributes|Args"):
                yield f"does not explain {field.name} under Attributes"
        for node in source_of(kind).body:
            if isinstance(node, ast.AnnAssign) and not node.target.id.startswith("_"):
                yield from type_faults(node.annotation, kind.__module__)
        return
    for maker in map(vars(kind).get, ("__init__", "__new__")):
        if is_ours(maker := getattr(maker, "__func__", maker)):
            yield from signature_faults(maker, f"{doc}\n{inspect.getdoc(maker)}")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_its_arguments_result_and_errors(name):
    assert list(function_faults(FUNCTIONS[name])) == []


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_its_fields(name):
    assert list(class_faults(CLASSES[name])) == []
