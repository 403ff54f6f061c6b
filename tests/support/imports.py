"""What the package's source files import, read without running them."""

import ast
import re

from tests.support.servers import ROOT

PACKAGE = ROOT / "streamer"
# A kernel is not Python, but its import lines are once `cimport` is spelled `import`.
_KERNEL_IMPORT = re.compile(r"^ *((?:from \S+ )?)c?import (\([^)]*\)|.*)", re.MULTILINE)
_C_MODULES = ("cython", "cpython", "libc")


def sources():
    return sorted(path for kind in ("py", "pyx", "pxd") for path in PACKAGE.rglob(f"*.{kind}"))


def _code(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return text
    lines = (f"{origin}import {names}" for origin, names in _KERNEL_IMPORT.findall(text))
    return "\n".join(line for line in lines if not line.split()[1].startswith(_C_MODULES))


def imports_of(path):
    """Dotted names, wherever in the file they are imported. `from a import b` gives `a.b`."""
    package = path.relative_to(ROOT).parent.parts
    for node in ast.walk(ast.parse(_code(path))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, a.name])) for a in node.names)
