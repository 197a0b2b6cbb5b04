"""Imports point one way, in the order that docs/architecture.md gives."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_each_package_imports_only_from_those_before_it():
    order = re.findall(r"^\| `(\w+)`", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE)
    rank = {name: position for position, name in enumerate(["errors", "files", *order])}
    package = ROOT / "engine/workings"
    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        modules = (node.module for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom))
        used = {module.split(".")[1] for module in modules if module.startswith("workings.")}
        assert own.startswith("__") or all(rank[name] <= rank[own] for name in used), path
