"""Keeps the table between two markers in a Markdown file."""

from collections.abc import Sequence
from pathlib import Path

from . import table

START = "<!-- compare -->"
END = "<!-- /compare -->"


class Document:
    def __init__(
        self, path: Path, hardware: str, order: Sequence[str], partial: bool
    ) -> None:
        """A partial run keeps the cells that it does not measure."""
        self.path, self.hardware, self.order = path, hardware, order
        self.rows: dict[str, table.Cells] = {}
        lines = self.split()[1].strip().splitlines()
        if partial and lines:
            if lines[0] != hardware:
                raise ValueError(
                    f"the table in {path} is from another machine or compiler; "
                    "replace all of it, without --only and --size"
                )
            rows = [table.parse(line) for line in lines if line.startswith("|")]
            self.rows = {row["measurement"]: row for row in rows}

    def split(self) -> tuple[str, str, str]:
        before, _, rest = self.path.read_text("utf-8").partition(START)
        inside, end, after = rest.partition(END)
        if not end:
            raise ValueError(f"{self.path} needs a line {START} and then a line {END}")
        return before, inside, after

    def update(self, row: table.Cells) -> None:
        self.rows.setdefault(row["measurement"], {}).update(row)
        rows = [table.line(self.rows[name]) for name in self.order if name in self.rows]
        before, _, after = self.split()
        inside = "\n".join(
            [START, "", self.hardware, "", *table.HEADER, *rows, "", END]
        )
        self.path.write_text(before + inside + after, "utf-8")
