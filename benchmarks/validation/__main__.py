"""Regenerate the tables and figures of docs/validation.md, or only those that are named."""

import argparse
from collections.abc import Callable

from benchmarks.validation import closures, convergence, fronts, jams, lane_use, models, roads
from benchmarks.validation.figures import DOCS
from benchmarks.validation.rows import Table

PAGE = DOCS / "validation.md"
TABLES: dict[str, Callable[[], Table]] = {
    "fronts": fronts.table,
    "convergence": convergence.table,
    "jams": jams.table,
    "models": models.table,
    "lane-use": lane_use.table,
    "two-lanes": lambda: closures.table("two-lanes", roads.TWO_LANE_RUSH),
    "three-lanes": lambda: closures.table("three-lanes", roads.THREE_LANE_RUSH),
}


def with_table(page: str, table: Table) -> str:
    opening, closing = f"<!-- table {table.name} -->", "<!-- end of table -->"
    before, _, rest = page.partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise SystemExit(f"{PAGE} needs the lines {opening} and {closing}.")
    return f"{before}{opening}\n\n{table.markdown()}\n\n{closing}{after}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.validation", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    for name in parser.parse_args().only:
        table = TABLES[name]()
        PAGE.write_text(with_table(PAGE.read_text(encoding="utf-8"), table), encoding="utf-8")
        holding = sum(row.holds for row in table.rows)
        print(f"{name}: {holding} of {len(table.rows)} rows within their tolerance", flush=True)


if __name__ == "__main__":
    main()
