"""A table as a graph: a row is an edge, a child and its parent, or a node by itself."""

import ast
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from lclkit.errors import InputError, listed, quoted
from lclkit.forest import arrow
from lclkit.forest.arrow import Values
from lclkit.forest.graph import Graph, Marks
from lclkit.forest.names import number_nodes
from lclkit.formats.delimited import TITLE_ROWS, TextSheet
from lclkit.formats.options import ReadOptions
from lclkit.formats.sheet import NODE, SOURCE, TARGET, Sheet, column_word, find_word
from lclkit.formats.splitting import NETWORKX, SPACE
from lclkit.jit import Array

log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9]([eE][-+]?[0-9]+)?")
NO_PARENT = ("NA", "N/A", "NULL", "null", "None", "none", "NaN", "nan", "\\N", "-1", "-")
_SETTLE = "pass --header or --no-header"


def find_header(sheet: TextSheet, options: ReadOptions) -> int | None:
    """The first row with the usual column names, or the last of words above rows of numbers."""
    if options.header is False or (sheet.separators[0] == NETWORKX and not options.header):
        return None
    named = [
        name.casefold()
        for name in (options.source_column, options.target_column)
        if name and not name.isdigit()
    ]
    words: list[list[str]] = []
    for at in range(min(sheet.rows, TITLE_ROWS)):
        row = sheet.row(at)
        if all(map(_NUMBER.fullmatch, filter(None, row[:2]))):
            break
        words.append(row)
        if named and set(named) <= {cell.casefold() for cell in row}:
            return at
        if _has_usual_names(row) and (
            at == 0 or len(max(row, key=len)) > 1 or _differs_from_above(sheet, at)
        ):
            if options.header or not _recur(sheet, at):
                return at
            if at == 0:
                raise InputError(
                    f"{listed(row[:2])} are usual column names, and nodes too; {_SETTLE}", sheet.locate(0)
                )
            break
    if options.header:
        return 0
    at = len(words) - 1
    if (
        at < 0
        or len(words) == sheet.rows
        or any(map(_NUMBER.fullmatch, words[-1][:2]))
        or not _numbers_from(sheet, at + 1)
    ):
        return None
    if len(words[-1]) == 1 and column_word(words[-1][0]) not in NODE:
        raise InputError(f"{quoted(words[-1][0])} may be a title or a node; {_SETTLE}", sheet.locate(at))
    if at and not _differs_from_above(sheet, at):
        return None
    log.warning(
        "%s: took %s for a header; --no-header reads it as an edge", sheet.locate(at), listed(words[-1])
    )
    return at


def _has_usual_names(row: list[str]) -> bool:
    return find_word(row, SOURCE, NODE) is not None and find_word(row, TARGET) is not None


def _differs_from_above(sheet: TextSheet, at: int) -> bool:
    shape = sheet.separators[at], len(sheet.row(at))
    return all((sheet.separators[row], len(sheet.row(row))) != shape for row in range(at))


def _numbers_from(sheet: TextSheet, start: int) -> bool:
    return all(
        not arrow.is_text(names) or all(_NUMBER.fullmatch(name.as_py()) for name in names)
        for names in sheet.names(start)
    )


def _recur(sheet: TextSheet, at: int) -> bool:
    """Whether the header's words are names of nodes in other rows. A header that is repeated is not."""
    words = arrow.texts(sheet.row(at)[:2])
    for column in (0, 1):
        rows = at + 1 + np.flatnonzero(sheet.filled(column)[at + 1 :])
        if len(rows) > 1000 and len(max(sheet.row(at), key=len)) > 1:
            rows = rows[:1000]  # Long words in a long file are a header; looking further costs time.
        names = sheet.values(column, rows)
        if arrow.is_text(names) and any(
            sheet.row(row) != sheet.row(at) for row in rows[arrow.positions(names, words) >= 0]
        ):
            return True
    return False


def endpoint_columns(sheet: Sheet, options: ReadOptions) -> tuple[int, int]:
    header = sheet.header or []
    source = sheet.column(options.source_column) if options.source_column else None
    target = sheet.column(options.target_column) if options.target_column else None
    if _has_usual_names(header) or source is not None or target is not None:
        source = find_word(header, SOURCE, {"child"}, {"id"}, NODE) if source is None else source
        target = find_word(header, TARGET) if target is None else target
    # pandas leaves its index without a name, and a table may start in a spreadsheet's column B.
    spare = (
        column
        for column in range(sheet.width + 2)
        if column not in (source, target)
        and (column >= len(header) or header[column])
        and (column >= sheet.width or header or sheet.filled(column).any())
    )
    source, target = (next(spare) if column is None else column for column in (source, target))
    if source == target:
        raise InputError(
            "the two ends of an edge cannot come from one column", sheet.locate(0)._replace(line=0)
        )
    return source, target


def is_child_parent(header: list[str] | None, target: int) -> bool:
    return list(map(column_word, (header or [])[target : target + 1])) == ["parent"]


def sheet_graph(sheet: Sheet, options: ReadOptions) -> Graph:
    source, target = endpoint_columns(sheet, options)
    has_source, has_target = sheet.filled(source), sheet.filled(target)
    child_parent = is_child_parent(sheet.header, target)
    sheet.require(~has_source & ~has_target, "this row names no node")
    if sheet.header is None:
        further = sheet.filled(max(source, target) + 1)
        sheet.require(
            further & ~(has_source & has_target),
            "an end of this edge is empty; if blanks align the columns, pass --delimiter space",
        )
    elif not options.source_column:
        _refuse_row_numbers(sheet)
    if child_parent:
        has_target &= ~_marks_a_root(sheet, source, target, has_source & has_target)

    is_edge = has_source & has_target
    rows = None if is_edge.all() else np.flatnonzero(is_edge)
    lone = [np.flatnonzero(has_source & ~has_target), np.flatnonzero(has_target & ~has_source)]
    columns = [
        sheet.values(source, rows),
        _parents(sheet, source, target, rows) if child_parent else sheet.values(target, rows),
    ]
    columns += [
        sheet.values(column, at) if len(at) else columns[0][:0]
        for column, at in zip((source, target), lone, strict=True)
    ]
    if isinstance(sheet, TextSheet) and options.delimiter is None:
        _refuse_doubtful_names(sheet, columns, rows)
    names, (tails, heads, alone, _) = number_nodes(columns)
    del columns
    if rows is not None and not len(rows) and sheet.rows > 1:
        log.warning(
            "%s: no row has two fields, so there are no edges; --delimiter names a separator", sheet.file
        )
    graph = Graph(names, np.stack([tails, heads], axis=1), sheet.locator(rows))
    if sheet.width <= 2:
        return graph
    every = np.arange(sheet.rows) if rows is None else rows
    return replace(
        graph, attributes=_Columns(sheet, (source, target), graph.ends, every, alone, lone[0], child_parent)
    )


def _marks_a_root(sheet: Sheet, child: int, parent: int, filled: Array) -> Array:
    """Rows whose parent is the child itself, or a word for nothing that is no child's name."""
    rows = np.flatnonzero(filled)
    children, parents = sheet.values(child, rows), _parents(sheet, child, parent, rows)
    names, (child_nodes, parent_nodes) = number_nodes([children, parents])
    words = names.find_objects(NO_PARENT if filled.all() else ())
    nothing = words[(words >= 0) & ~np.isin(words, child_nodes)]
    if len(nothing):
        log.warning("%s: read the parent %s as none", sheet.file, listed(names[node] for node in nothing))
    roots = np.zeros(sheet.rows, bool)
    roots[rows] = (child_nodes == parent_nodes) | np.isin(parent_nodes, nothing)
    return roots


def _parents(sheet: Sheet, child: int, parent: int, rows: Array | None) -> Values:
    """pandas writes `7.0` for 7 in a column that has an empty cell."""
    parents = sheet.values(parent, rows)
    floats = arrow.is_text(parents) and all(re.fullmatch(r"-?[0-9]+\.0", name.as_py()) for name in parents)
    if floats and not arrow.is_text(sheet.values(child, rows)):
        return arrow.texts(name[:-2] for name in parents.to_pylist())
    return parents


def _refuse_row_numbers(sheet: Sheet) -> None:
    """R writes row numbers in a first column that has no place in the header."""
    assert sheet.header is not None
    if (
        sheet.rows > 1
        and not sheet.from_networkx
        and sheet.filled(len(sheet.header)).all()
        and sheet.filled(0).all()
    ):
        first = sheet.values(0)
        if not arrow.is_text(first) and np.array_equal(arrow.to_numpy(first), np.arange(1, sheet.rows + 1)):
            cause = "the rows have a field more than the header, and the first may be a row number"
            raise InputError(f"{cause}; pass --source-column and --target-column as numbers", sheet.locate(0))


def _refuse_doubtful_names(sheet: TextSheet, columns: list[Values], rows: Array | None) -> None:
    if (
        arrow.is_text(columns[1])
        and SPACE in sheet.separators
        and ord(",") in arrow.text_buffers(columns[1])[1]
    ):
        for edge, name in enumerate(columns[1].to_pylist()):
            row = edge if rows is None else rows[edge]
            if sheet.separators[row] == SPACE and re.fullmatch(r"-?[0-9]+,[-0-9.]*", name):
                raise InputError(
                    f"{quoted(name)} may be one name or two fields; pass --delimiter", sheet.locate(row)
                )


class _Columns(Mapping[str, Callable[[], Marks]]):
    """A table's further columns, by name or number, or the keys of networkx's dictionaries.

    In a child-parent table a value is for the child, and for its edge too.
    """

    def __init__(
        self,
        sheet: Sheet,
        ends_in: tuple[int, int],
        ends: Array,
        edge_rows: Array,
        alone: Array,
        lone_rows: Array,
        child_parent: bool,
    ) -> None:
        self._sheet, self._ends_in = sheet, ends_in
        self._parts = [(edge_rows, ends[:, 0], ends[:, 1]), (lone_rows, alone, np.full(len(alone), -1))]
        if child_parent:
            self._parts.append((edge_rows, ends[:, 0], np.broadcast_to(-1, len(ends))))

    def __iter__(self) -> Iterator[str]:
        sheet = self._sheet
        if sheet.from_networkx:
            return iter(self._dictionary(int(self._parts[0][0][0])))
        titles = [*(sheet.header or ()), *[""] * sheet.width][: sheet.width]
        return (
            title or str(column + 1) for column, title in enumerate(titles) if column not in self._ends_in
        )

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, name: str) -> Callable[[], Marks]:
        sheet = self._sheet
        rows, node, neighbour = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        if sheet.from_networkx:
            found = [self._dictionary(row).get(name) for row in rows]
            keep = np.array([value is not None for value in found], bool)
            if not keep.any():
                raise KeyError(name)
            values = arrow.texts(str(value) for value in found if value is not None)
        else:
            try:
                column = sheet.column(name)
            except InputError:
                raise KeyError(name) from None
            keep = sheet.filled(column)[rows]
            values = sheet.values(column, rows[keep])
        return lambda: Marks(node[keep], neighbour[keep], values, sheet.locator(rows[keep]))

    def _dictionary(self, row: int) -> dict[str, object]:
        assert isinstance(self._sheet, TextSheet)
        text = "".join(self._sheet.row(row)[2:3]) or "{}"
        try:
            return dict(ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)))
        except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
            raise InputError(f"cannot read the attributes {quoted(text)}", self._sheet.locate(row)) from None
