"""Write the manual's table of methods and rules from `recon_planner/rules/support.py`."""

import re
from pathlib import Path

from recon_planner.rules.support import RULES, SOLVERS, Solver

PAGE = Path(__file__).resolve().parents[1] / "docs" / "models.md"


def heading(solver: Solver) -> str:
    methods = ", ".join(f"`{method}`" for method in solver.methods)
    return methods if solver.kind == "tours" else f"{solver.kind.title()}: {methods}"


def table() -> str:
    rows = [["Rule", *map(heading, SOLVERS)], ["---"] * (1 + len(SOLVERS))]
    for rule in RULES:
        cells = ["yes" if solver in rule.honoured_by else "" for solver in SOLVERS]
        rows.append([f"`{rule.name}` {rule.condition}".strip(), *cells])
    return "".join(f"| {' | '.join(row)} |\n".replace("|  ", "| ") for row in rows)


def with_table(page: str) -> str:
    return re.sub(r"^\| Rule \|.*\n(\|.*\n)+", lambda _: table(), page, count=1, flags=re.MULTILINE)


if __name__ == "__main__":
    PAGE.write_text(with_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
