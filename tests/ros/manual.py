"""Reads the tables of docs/ros.md."""

from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "ros.md"


def table(heading):
    """The rows of the table under `heading`, by column name and without backticks."""
    section = PAGE.read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    lines = [line.strip("|") for line in section.splitlines() if line.startswith("|")]
    header, _, *rows = [[cell.strip(" `") for cell in line.split("|")] for line in lines]
    return [dict(zip(header, row, strict=True)) for row in rows]
