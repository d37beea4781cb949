"""Replace one expression or statement, wherever it has moved and however it was renamed.

Code is compared as syntax trees, so layout and comments do not count. A local or private name may
have been changed, and a number may have become a named constant.
"""

import ast
import builtins
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def rewrite(
    sources: Mapping[str, str], old: str, new: str, *, file: str, within: str | None = None
) -> tuple[str, str]:
    """Return the name of the file that holds `old`, and its text with `new` in that place.

    `file` is where the code was last seen, and `within` confines the search to one function.
    """
    pattern = _parse(old)
    # A short pattern, renamed freely, would fit in many files. So code may move or be renamed,
    # and do both only if its file is gone.
    searches = [([file], False), ([*sources], False), ([file], True)]
    if file not in sources:
        searches = [([*sources], False), ([*sources], True)]
    for names, may_rename in searches:
        found = [
            match
            for name in names
            for match in _matches(pattern, name, sources[name], within)
            if may_rename or not match.changes
        ]
        if found:
            match = _closest(found, old)
            return match.file, match.replaced_by(_parse(new))
    raise ValueError(f"nothing in the library looks like `{old}`")


def _parse(code: str) -> ast.AST:
    try:
        (statement,) = ast.parse(code).body
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"`{code}` is not one whole expression or statement") from error
    return statement.value if isinstance(statement, ast.Expr) else statement


@dataclass
class _Match:
    """A place that is compared with the pattern, and the names that differ there."""

    file: str
    module: ast.Module
    scope: ast.AST
    node: ast.AST
    names: dict[str, str] = field(default_factory=dict)

    @property
    def changes(self) -> int:
        return sum(old != new for old, new in self.names.items())

    def fits(self, pattern: object, code: object) -> bool:
        match pattern, code:
            case ast.Name(), ast.Name():
                return self._pair(pattern.id, code.id)
            case ast.Attribute(), ast.Attribute() if pattern.attr.startswith("_"):
                return self._pair(pattern.attr, code.attr) and self.fits(pattern.value, code.value)
            case ast.Constant(), ast.Name():
                return self.fits(pattern, _constant(self.module, code.id))
            case ast.expr_context(), ast.expr_context():
                return True
            case ast.AST(), _:
                return type(pattern) is type(code) and all(
                    self.fits(part, getattr(code, name)) for name, part in ast.iter_fields(pattern)
                )
            case list(), list():
                return len(pattern) == len(code) and all(map(self.fits, pattern, code))
        return pattern == code

    def _pair(self, old: str, new: str) -> bool:
        if old in self.names:
            return self.names[old] == new
        if new in self.names.values():
            return False
        self.names[old] = new
        return old == new or self._was_renamed(old, new)

    def _was_renamed(self, old: str, new: str) -> bool:
        """A name that is still in use was not renamed, and a public one never is."""
        used = {
            node.id if isinstance(node, ast.Name) else node.attr
            for node in ast.walk(self.scope)
            if isinstance(node, ast.Name | ast.Attribute)
            if isinstance(node, ast.Name) or node.attr.startswith("_")
        }
        is_ours = new.startswith("_") or new.isupper() or new in _local_names(self.scope)
        return is_ours and old not in used and not hasattr(builtins, old)

    def replaced_by(self, new: ast.AST) -> str:
        for node in ast.walk(new):
            if isinstance(node, ast.Name):
                node.id = self.names.get(node.id, node.id)
            elif isinstance(node, ast.Attribute) and node.attr.startswith("_"):
                node.attr = self.names.get(node.attr, node.attr)
        return ast.unparse(ast.fix_missing_locations(_Swap(self.node, new).visit(self.module)))


@dataclass
class _Swap(ast.NodeTransformer):
    old: ast.AST
    new: ast.AST

    def visit(self, node: ast.AST) -> ast.AST:
        return self.new if node is self.old else self.generic_visit(node)


def _matches(pattern: ast.AST, file: str, source: str, within: str | None) -> Iterator[_Match]:
    module = ast.parse(source)
    for statement in module.body:
        for scope in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
            if within and not (isinstance(scope, _FUNCTIONS) and scope.name == within):
                continue
            for node in ast.walk(scope):
                match = _Match(file, module, scope, node)
                if type(node) is type(pattern) and match.fits(pattern, node):
                    yield match


def _closest(found: list[_Match], old: str) -> _Match:
    fewest = min(match.changes for match in found)
    closest = [match for match in found if match.changes == fewest]
    if len(closest) > 1:
        places = ", ".join(f"{m.file}:{getattr(m.node, 'lineno', '')}" for m in closest)
        raise ValueError(f"`{old}` fits {len(closest)} places: {places}")
    return closest[0]


def _local_names(scope: ast.AST) -> set[str]:
    names = set()
    for node in ast.walk(scope):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, _FUNCTIONS):
            names.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


def _constant(module: ast.Module, name: str) -> ast.expr | None:
    """Return the literal that a module gives this name, if any."""
    for statement in module.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=target)], value=ast.Constant()) if target == name:
                return statement.value
    return None
