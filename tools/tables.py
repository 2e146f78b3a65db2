"""Bring the tables of each product's page up to date: `python -m tools.tables`."""

from pathlib import Path

from gridprop.declare.reference import reference_tables
from gridprop.products import PRODUCTS

ROOT = Path(__file__).parent.parent
HEADING = "\n| Input | Meaning | Values | Default |\n"


def tables_of(product: str) -> str:
    """The page of `network` leaves the inputs that it shares to that of `hf`."""
    rows = reference_tables(PRODUCTS[product]).splitlines(keepends=True)
    if product == "network":
        of_hf = reference_tables(PRODUCTS["hf"]).splitlines(keepends=True)
        shared = {row for row in of_hf if row.startswith("| `")}
        rows = [row for row in rows if row not in shared and "| planned: " not in row]
    return "".join(rows)


def main() -> None:
    for product in PRODUCTS:
        page = ROOT / f"docs/{product}.md"
        above = page.read_text(encoding="utf-8").partition(HEADING)[0]
        page.write_text(f"{above}\n{tables_of(product)}", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
