"""Python uses the system's SQLite, which is 3.34 on Debian 11 and Red Hat 9."""

import ast
import re

from tests.support.imports import PACKAGE

# Syntax and functions that came after 3.34.
LATER = re.compile(
    r"ON CONFLICT\s+DO UPDATE|ON CONFLICT.*ON CONFLICT|\bRETURNING\b|\bMATERIALIZED\b|DROP COLUMN"
    r"|\bSTRICT\b|->>|(RIGHT|FULL)( OUTER)? JOIN|DISTINCT FROM|contentless_delete"
    r"|\b(unixepoch|unhex|concat|string_agg|octet_length|jsonb\w*)\(",
    re.DOTALL,
)


def test_no_statement_needs_a_later_sqlite():
    sources = [path.read_text() for path in PACKAGE.rglob("*.py")]
    users = [ast.parse(source) for source in sources if re.search("sqlite3|SELECT ", source)]
    nodes = [node for user in users for node in ast.walk(user) if isinstance(node, ast.Constant)]
    texts = [node.value for node in nodes if isinstance(node.value, str)]
    assert any("ON CONFLICT" in text for text in texts)
    assert list(filter(LATER.search, texts)) == []
