"""The table of which dataclass stands for which message: the one of the same name."""

from dataclasses import is_dataclass
from typing import Any

from optrule.model import (
    card,
    comparison,
    criteria,
    decisions,
    feed,
    feeds,
    options,
    problems,
    questions,
    resources,
    results,
    rule,
    signs,
    stretches,
    tradeoff,
    tree,
)

CLASSES: dict[str, Any] = {
    name: value
    for module in (
        card,
        comparison,
        feed,
        feeds,
        stretches,
        criteria,
        decisions,
        options,
        problems,
        questions,
        resources,
        results,
        rule,
        signs,
        tradeoff,
        tree,
    )
    for name, value in vars(module).items()
    if is_dataclass(value)
}
