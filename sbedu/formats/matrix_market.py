"""Matrix Market files. SciPy's reader refuses the loose banners that collections really have."""

import re

import numpy as np

from sbedu.formats.entries import Entries
from sbedu.formats.rows import Rows
from sbedu.formats.source import Source

BANNER = re.compile(r'(?im)^[ \t"]*%+ ?MatrixMarket(.*)')
_COMMENTED_SIZE = re.compile(r"(?m)^%+[ \t]*(\d{1,18})[ \t]+\1[ \t]+(\d{1,18})[ \t]*$")


def read(source: Source) -> Entries:
    banner = BANNER.search(source.head)
    kinds = set(re.findall(r"[a-z-]+", banner[1].lower())) if banner else set()
    if unusable := kinds & {"complex", "hermitian", "skew-symmetric"}:
        source.fail(
            1, f"a {unusable.pop()} matrix is neither a graph nor a QUBO. Export a real one"
        )
    rows = Rows.split(source).filled().from_first_numbers()
    if not len(rows):
        source.fail(source.last_line, "there is no size line. The file seems truncated")
    if "array" in kinds:
        return _read_array(rows, "symmetric" in kinds)

    commented = _COMMENTED_SIZE.search(source.head)
    if commented and (rows.width[0] == 2 or int(commented[2]) == len(rows)):
        # People comment the size out to read the rest as an edge list.
        line, body = source.head.count("\n", 0, commented.start()) + 1, Rows.split(source).filled()
        nodes, count = int(commented[1]), int(commented[2])
        source.check_size(line, nodes, count)
    else:
        rows[:1].expect("ROWS COLUMNS ENTRIES", 3)
        _check_square(rows)
        line, body, (nodes, count) = int(rows.line[0]), rows[1:], rows.sizes(0, 2)
    body.expect("ROW COLUMN [VALUE]", 2, 3)
    labels = range(1, nodes + 1)
    entries = Entries(labels, *body.edges(0, labels), mirrored="symmetric" in kinds)
    source.check_count(line, count, len(body), "entries")
    return entries


def _read_array(rows: Rows, symmetric: bool) -> Entries:
    rows[:1].expect("ROWS COLUMNS", 2)
    _check_square(rows)
    n, _ = rows.sizes(0, 1)
    values = rows[1:].numbers(rows[1:].fields(), "a value")
    rows.source.check_count(
        rows.line[0], n * (n + 1) // 2 if symmetric else n * n, len(values), "values"
    )
    v, u = np.triu_indices(n) if symmetric else np.divmod(np.arange(n * n), n)  # column by column
    used = values != 0
    return Entries(range(1, n + 1), u[used], v[used], values[used], mirrored=symmetric)


def _check_square(rows: Rows) -> None:
    height, width = rows.words(0)[:2]
    if height != width:
        rows.fail(0, f"the matrix is {height} x {width}, but a graph or a QUBO needs a square one")
