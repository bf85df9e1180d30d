"""Reads the tables of the manual."""

from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


def section(heading, page="ros"):
    return (DOCS / f"{page}.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def table(heading, page="ros"):
    """The rows of the table under `heading`, by column name and without backticks."""
    lines = [line.strip("|") for line in section(heading, page).splitlines() if line[:1] == "|"]
    header, _, *rows = [[cell.strip(" `") for cell in line.split("|")] for line in lines]
    return [dict(zip(header, row, strict=True)) for row in rows]
