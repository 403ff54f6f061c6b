"""What the package's source files import, read without running them."""

import ast

from tests.support.servers import ROOT

PACKAGE = ROOT / "streamer"


def sources():
    return sorted(PACKAGE.rglob("*.py"))


def imports_of(path):
    """Dotted names, wherever in the file they are imported. `from a import b` gives `a.b`."""
    package = path.relative_to(ROOT).parent.parts
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, a.name])) for a in node.names)
