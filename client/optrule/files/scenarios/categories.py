"""One value is one category, however a file spells it."""

from collections import Counter

from optrule.files.scenarios.request import Request
from optrule.files.tables.numbers import is_number
from optrule.files.tables.table import RawTable
from optrule.model.tree import categorical_features
from optrule.routing.categories import Spellings
from optrule.util.checks import listed, quoted
from optrule.util.names import category_key, lookalikes


def unify_categories(table: RawTable, request: Request) -> None:
    """Spell each category as the rule does, or else as the file mostly does."""
    asked = categorical_features(request.rule.tree) if request.rule else set()
    spellings = Spellings(request.rule) if request.rule else None
    for name, cells in table.text.items():
        if spellings and name in asked:
            matched = {cell: spellings.of(name, cell) for cell in set(cells)}
            how = "as the rule spells it"
        else:
            matched, how = _commonest_spellings(cells), "for other spellings of the same values"
        if changed := sorted(cell for cell, category in matched.items() if cell != category):
            table.text[name] = [matched[cell] for cell in cells]
            table.origin.report(f"took {listed(changed)} in column {quoted(name)} {how}")
        if twins := lookalikes(table.text[name]):
            table.origin.report(
                f"{listed(twins)} in column {quoted(name)} are different categories"
            )


def _commonest_spellings(cells: list[str]) -> dict[str, str]:
    """A number or a truth value has one meaning, but both `AM` and `am` may be meant."""
    counts = Counter(cells)
    chosen: dict[str, str] = {}
    matched = {}
    for cell in sorted(counts, key=lambda cell: (-counts[cell], cell)):
        key = category_key(cell)
        matched[cell] = chosen.setdefault(key, cell) if is_number(key) and "e" not in key else cell
    return matched
