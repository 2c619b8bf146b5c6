"""One meaning for each name."""

import ast
from collections import defaultdict


def test_no_two_classes_share_a_name(root):
    files = defaultdict(list)
    for path in (root / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(str(path.relative_to(root)))
    assert "Fit" in files
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}
