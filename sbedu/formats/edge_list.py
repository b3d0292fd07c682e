"""Edge lists: SNAP's, plain ones and CSV, with numbers or names for nodes."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sbedu.formats.entries import Entries
from sbedu.formats.numbers import as_labels, is_number, parse_numbers
from sbedu.formats.rows import Rows
from sbedu.formats.source import Source
from sbedu.formats.table import Record, Table, column_named

_NODE = "(node|vertex|id|name|label)"
_SOURCE = f"(source|src|from|start|origin|tail){_NODE}*|{_NODE}+(1|a|from)|[uia]|[nv]1"
_TARGET = f"(target|dst|dest|destination|to|end|head){_NODE}*|{_NODE}+(2|b|to)|[vjb]|[nv]2"
_WEIGHT = "(edge)?weights?|w|value|cost|length|distance|capacity|strength|count"


class _Layout(NamedTuple):
    first_line: int  # of the edges
    width: int
    headed: bool
    u: int = 0
    v: int = 1
    weight: int | None = None


def read(source: Source, any_names: bool = False) -> Entries:
    """Without `any_names`, a word among numbered nodes is taken for a mistake."""
    table = Table(_without_networkx_attributes(source))
    layout = _layout(table)
    entries = _read_numbers(table, layout) or _read_names(table, layout, any_names)
    if promise := re.search(r"(?im)^#\s*Nodes: \d+\s+Edges: (\d+)", source.head):
        edges, found = int(promise[1]), len(entries.u)
        if found < edges != 2 * found:  # SNAP counts an edge once or twice
            source.check_count(
                source.head.count("\n", 0, promise.start()) + 1, edges, found, "edges"
            )
    source.check_size(None, len(entries.labels), len(entries.u) // 2)
    return entries


def read_csv(source: Source) -> Entries:
    return read(source, any_names=True)


def _without_networkx_attributes(source: Source) -> Source:
    """networkx ends each line with a dictionary, of which only the weight matters."""
    if not re.search(r"(?m)[ \t,]\{('.*)?\}$", source.head):
        return source
    missing = b"1" if b"'weight'" in source.data else b""

    def weight(attributes: re.Match[bytes]) -> bytes:
        found = re.search(rb"'weight': (?:np\.\w+\()?([^,})]+)", attributes[0])
        return found[1] if found else missing

    return Source(source.name, re.sub(rb"(?m)\{('.*)?\}$", weight, source.data))


def _layout(table: Table) -> _Layout:
    sample, width = table.sample, table.width
    for k, (line, cells) in enumerate(sample[:20]):
        u, v = column_named(cells, _SOURCE), column_named(cells, _TARGET)
        if u is not None and v is not None and _could_be_header(cells[u], cells[v], sample, k):
            weight = column_named(cells, _WEIGHT)
            if (
                weight is None
                and len(cells) == 3
                and {u, v} == {0, 1}
                and _numeric(sample[k + 1 :], 2)
            ):
                table.source.warn(
                    line, f"the column {cells[2]!r} is ignored. To use it, name it 'weight'"
                )
            return _Layout(line + 1, len(cells), True, u, v, weight)

    # No known header. What stands above the data differs from them in width or in kind.
    numeric = [
        column for column in range(min(width, 3)) if _numeric(sample[len(sample) // 2 :], column)
    ]
    start = 0
    for _, cells in sample[:-1]:
        words = bool(numeric) and not any(
            is_number(cell) for k, cell in enumerate(cells) if k in numeric or k < 2
        )
        if not words and (len(cells) == width or all(map(is_number, cells))):
            break
        start += 1
    line, cells = sample[start]
    if width < 2 or width > 4 or _is_matrix(sample[start:]):
        table.source.fail(
            line,
            f"expected edges as 'NODE NODE [WEIGHT]', found {' '.join(cells)[:60]!r}. "
            "Name two columns 'source' and 'target', or give the file's format with --format",
        )
    headed = start > 0 and len(sample[start - 1].cells) == width
    if start and not numeric:
        table.source.warn(sample[0].line, f"the text above line {line} is taken for a title")
    elif (
        not numeric
        and len(sample) > 1
        and _could_be_header(cells[0], cells[1], sample, 0, sure=False)
    ):
        table.source.warn(
            line, "read as an edge. If it is a header, name the columns 'source' and 'target'"
        )
    return _Layout(line, width, headed, weight=2 if width > 2 else None)


def _could_be_header(u: str, v: str, sample: list[Record], k: int, sure: bool = True) -> bool:
    """`a,b` may name columns or nodes. Nodes tend to come again, or to look like the others."""
    others = {cell for _, cells in sample[k + 1 :] for cell in cells}
    if sure and min(len(u), len(v)) > 1 and not (u + v)[-1].isdigit():
        return True
    alike = any(
        len(other) == len(u) and other[:-1] == u[:-1] and not is_number(other) for other in others
    )
    return not (
        u in others or v in others or alike or any(map(is_number, sample[k].cells))
    ) and bool(others)


def _numeric(records: list[Record], column: int) -> bool:
    return 2 * sum(len(cells) > column and is_number(cells[column]) for _, cells in records) > len(
        records
    )


def _is_matrix(records: list[Record]) -> bool:
    cells = [record.cells for record in records]
    square = len(cells) > 2 and all(
        len(row) == len(cells) and row[k] == "0" for k, row in enumerate(cells)
    )
    return square and cells == [list(column) for column in zip(*cells, strict=True)]


def _read_numbers(table: Table, layout: _Layout) -> Entries | None:
    """The fast way, for full rows whose nodes are all integers."""
    rows = Rows.split(table.source).filled()
    rows = rows[rows.line >= layout.first_line]
    # Rows splits at any gap, and so would miss an empty cell or cut a name like "12 A" in two.
    tidy = all(
        len(cells) == layout.width and all(map(is_number, cells))
        for line, cells in table.sample
        if line >= layout.first_line
    )
    if not tidy or not len(rows) or (rows.width != layout.width).any():
        return None
    ends = rows.value[np.concatenate([rows.first + layout.u, rows.first + layout.v])]
    if np.isnan(ends).any():
        return None
    ends = ends.astype(np.int64)
    if ends.min() >= 0 and ends.max() < 4 * len(ends):  # counting beats sorting
        present = np.bincount(ends) > 0
        labels, places = np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ends]
    else:
        labels, places = np.unique(ends, return_inverse=True)
    weights = (
        None if layout.weight is None else rows.numbers(rows.first + layout.weight, "a weight")
    )
    return Entries(labels.tolist(), places[: len(rows)], places[len(rows) :], weights)


def _read_names(table: Table, layout: _Layout, any_names: bool) -> Entries:
    source, needed = table.source, max(layout.u, layout.v, layout.weight or 0) + 1
    first_seen: dict[str, int] = {}
    edges = []
    for line, cells in table.records(layout.first_line):
        u, v = ((*cells, *[""] * needed)[column] for column in (layout.u, layout.v))
        cut = not source.data.endswith(b"\n") and len(cells) < needed and line == source.last_line
        alone = layout.headed and table.delimiter != " " and u and not v and not cut
        alone = alone and not (layout.weight is not None and cells[layout.weight :][:1])  # a total
        if not alone and not (u and v and needed <= len(cells) <= layout.width):
            cure = (
                "The file seems truncated"
                if cut
                else "Mend the line; quote a name that holds the delimiter"
            )
            source.fail(
                line, f"expected {layout.width} fields, found {' '.join(cells)[:60]!r}. {cure}"
            )
        first_seen.setdefault(u, line)
        if not alone:  # under a header, a row without a target declares a node
            first_seen.setdefault(v, line)
            edges.append(Record(line, [u, v, cells[layout.weight or 0]]))
    if not first_seen:
        source.fail(
            source.last_line, "there is a header, but no edges follow. Export the file again"
        )

    words = [name for name in first_seen if not is_number(name)]
    if words and 2 * len(words) < len(first_seen) and not any_names:
        source.fail(
            first_seen[words[0]],
            f"a node must be a number like the others, not {words[0][:40]!r}. "
            "If that is its name, use --format csv",
        )
    plain = _whole_numbers(first_seen)
    places = {name: k for k, name in enumerate(dict.fromkeys(plain.values()))}
    place, labels = {name: places[plain[name]] for name in plain}, as_labels(places)
    tails, heads = (np.array([place[cells[k]] for _, cells in edges], np.int32) for k in (0, 1))
    if layout.weight is None:
        return Entries(labels, tails, heads)
    texts, lines = [cells[2] for _, cells in edges], [line for line, _ in edges]
    return Entries(
        labels,
        tails,
        heads,
        parse_numbers(source, texts, lines, "a weight", table.delimiter == ";"),
    )


def _whole_numbers(names: Collection[str]) -> dict[str, str]:
    """NumPy and pandas write node 3 as 3.0 or 3e+00. If all names are such, respell them."""
    whole = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,]0*)?|-?[0-9]([.,][0-9]+)?[eE]\+(0[0-9]|1[0-4])")
    values = {name: float(name.replace(",", ".")) for name in names if whole.fullmatch(name)}
    if len(values) == len(names) and all(value.is_integer() for value in values.values()):
        return {name: str(int(value)) for name, value in values.items()}
    return {name: name for name in names}
