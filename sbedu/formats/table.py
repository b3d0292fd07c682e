"""Delimited text, as spreadsheets and people write it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sbedu.formats.source import Source

_DECIMAL_COMMA = re.compile(
    r"[^,]*\S\s+\S+(\s+[-+]?\d+,\d+)+(\s+[^,\s]+)*\s*|(\s*[-+]?\d+,\d+\s+)+[-+\d,]+\s*"
)


class Record(NamedTuple):
    line: int
    cells: list[str]  # trimmed, and without the empty ones at the end


class Table:
    """The filled lines of a file, split at the delimiter that most of them have."""

    def __init__(self, source: Source) -> None:
        self.source = source
        lines = [line for line in source.head.split("\n") if line.strip(" \t,;")]
        lines = [line for line in lines if not line.startswith(("#", "%"))][:200]
        self.delimiter = _delimiter(lines)
        self.sample = list(islice(self._records(io.StringIO(source.head)), 200))
        if not self.sample:
            source.fail(source.last_line, "the file holds comments but no data. Export it again")
        # Of widths that are equally common, the later wins: titles come first.
        self.width = Counter(len(cells) for _, cells in reversed(self.sample)).most_common(1)[0][0]

    def records(self, from_line: int) -> list[Record]:
        text = io.TextIOWrapper(io.BytesIO(self.source.data), encoding="utf-8")
        return [record for record in self._records(text) if record.line >= from_line]

    def columns(self, names: Sequence[str], what: str) -> list[Record]:
        """The cells under these headings, in this order, whatever else the table holds."""
        for line, cells in self.sample:
            header = [cell.lower() for cell in cells]
            if set(names) <= set(header):
                places = [header.index(name) for name in names]
                padded = ((at, row + [""] * len(header)) for at, row in self.records(line + 1))
                return [Record(at, [row[k] for k in places]) for at, row in padded]
        self.source.fail(1, f"{what} needs the columns {', '.join(names)}")

    def _records(self, lines: Iterable[str]) -> Iterator[Record]:
        started = False

        def prepared() -> Iterator[str]:
            for line in lines:
                # Once the data have begun, "#tag" is a name and only "# remark" a comment.
                if line.startswith("```") or re.match(
                    r"\s*[#%]([\s#%]|$)" if started else r'(?i)[\s"]*([#%]|sep=.\s*$)', line
                ):
                    yield ""
                elif self.delimiter == " ":
                    yield line.split(" # ")[0].replace("\t", " ").strip()
                else:
                    yield line

        reader = csv.reader(
            prepared(), delimiter=self.delimiter, skipinitialspace=True, strict=False
        )
        try:
            for row in reader:
                cells = [cell.strip() for cell in row]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    started = True
                    yield Record(reader.line_num, cells)
        except csv.Error as error:
            self.source.fail(reader.line_num, f"{error}. Look for a quote that is never closed")


def column_named(header: list[str], names: str) -> int | None:
    """The first column whose name, in lower case and without marks or a unit, fits the pattern."""
    plain = (re.sub(r"[(\[].*[)\]]|[\W_]", "", cell.lower()) for cell in header)
    return next((k for k, name in enumerate(plain) if re.fullmatch(names, name)), None)


def _delimiter(lines: list[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines[min(len(lines) // 2, 20) :]]
    for mark in "\t;|,":
        holding = [line for line in bare if mark in line]
        spaced = mark == "," and all(
            map(_DECIMAL_COMMA.fullmatch, (line[:200] for line in holding))
        )
        # Tabs that are mixed with spaces between numbers are only white space.
        mixed = mark == "\t" and any(
            re.fullmatch(r"[-+\d.,eE\s]*", line) and re.search(r"\d +[-+\d]", line) for line in bare
        )
        if 2 * len(holding) >= len(bare) and holding and not spaced and not mixed:
            return mark
    return " "
