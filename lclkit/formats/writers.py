"""Write tables so that our own readers, and spreadsheets, get the same text back."""

import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from lclkit import files
from lclkit.forest import arrow
from lclkit.forest.arrow import Values
from lclkit.forest.forest import Forest
from lclkit.forest.graph import Marks
from lclkit.forest.names import Names
from lclkit.forest.ranking import plain_integers
from lclkit.formats.delimited import FORMULA
from lclkit.jit import Array
from lclkit.language.problem import BOTTOM

_CHUNK = 2**16
_THREADS = 2
_RISKY = re.compile(rb"[^\w.:/\x80-\xc1\xc3-\xff]")


class Coded(NamedTuple):
    """A column as indices into node names or labels. Among labels, -1 is ⊥."""

    values: Names | Sequence[str]
    indices: Array

    def part(self, start: int = 0, stop: int | None = None) -> Values:
        indices = self.indices[start:stop]
        if isinstance(self.values, Names):
            return self.values.take(indices)
        return arrow.take(arrow.texts([BOTTOM, *self.values]), indices + 1)


Columns = Mapping[str, Coded]
Chunk = Callable[[], list[Values]]
"""Makes some rows, as one array for each column."""


def to_arrow_table(columns: Columns) -> Any:
    return pa.Table.from_arrays([column.part() for column in columns.values()], names=list(columns))


def write_table(path: files.FilePath | None, columns: Columns) -> None:
    """The ending chooses the format: `.csv`, `.json`, `.parquet`, and otherwise tab-separated."""
    rows = len(next(iter(columns.values())).indices)
    chunks = [
        lambda start=start: [c.part(start, start + _CHUNK) for c in columns.values()]
        for start in range(0, rows or 1, _CHUNK)
    ]
    write_chunks(path, list(columns), chunks)


def write_chunks(path: files.FilePath | None, titles: list[str], chunks: Iterable[Chunk]) -> None:
    """There must be at least one chunk, which may be empty."""
    ending = files.ending(path or "")
    with files.writing(path) as file:
        if ending == "parquet":
            _write_parquet(file, titles, chunks)
        elif ending == "json":
            _write_json(file, titles, chunks)
        else:
            separator = "," if ending == "csv" else "\t"
            file.write(f"{separator.join(titles)}\n".encode())
            _write_chunks_as_lines(file, chunks, separator)


def _write_json(file: Any, titles: list[str], chunks: Iterable[Chunk]) -> None:
    records = (record for chunk in chunks for record in pa.Table.from_arrays(chunk(), titles).to_pylist())
    file.write(b"[")
    for index, record in enumerate(records):
        file.write(f"{',' * bool(index)}\n{json.dumps(record, ensure_ascii=False)}".encode())
    file.write(b"\n]\n")


def _write_parquet(file: Any, titles: list[str], chunks: Iterable[Chunk]) -> None:
    import pyarrow.parquet as pq

    tables = (pa.Table.from_arrays(chunk(), names=titles) for chunk in chunks)
    first = next(tables)
    with pq.ParquetWriter(file, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def _write_chunks_as_lines(file: Any, chunks: Iterable[Chunk], separator: str) -> None:
    for lines in _in_parallel(lambda chunk: format_lines(chunk(), separator), chunks):
        offsets, data = arrow.text_buffers(lines)
        write_lines(file, data[offsets[0] : offsets[-1]].data)


def write_lines(file: Any, text: bytes | memoryview) -> None:
    """Control characters in names must not steer a terminal."""
    if file.isatty():
        controls = r"[\x00-\x08\x0b-\x1f\x7f-\x9f]"
        text = re.sub(controls, lambda c: f"\\x{ord(c[0]):02x}", bytes(text).decode()).encode()
    file.write(text)


def _in_parallel(function: Callable[[Any], Values], jobs: Iterable[Any]) -> Iterator[Values]:
    """Like `Executor.map`, but only a few results wait in memory."""
    with ThreadPoolExecutor(_THREADS) as pool:
        waiting: deque[Future[Values]] = deque()
        for job in jobs:
            waiting.append(pool.submit(function, job))
            if len(waiting) > 2 * _THREADS:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def format_lines(columns: list[Values], separator: str, end: str = "\n") -> Values:
    import pyarrow.compute as pc

    between, ending, nothing = arrow.texts([separator, end, ""])
    cells = (_cells(column, separator) for column in columns)
    return pc.binary_join_element_wise(
        pc.binary_join_element_wise(*cells, between, null_handling="replace"), ending, nothing
    )


def _cells(values: Values, separator: str) -> Values:
    import pyarrow.compute as pc

    if not arrow.is_text(values):
        return arrow.as_text(values)
    offsets, data = arrow.text_buffers(values)
    if not _RISKY.search(data[offsets[0] : offsets[-1]].data):
        return values
    if separator == ",":
        harmless = pc.match_substring_regex(values, r"^(-|[-+]?[0-9]*\.?[0-9]+)$")
        values = pc.if_else(harmless, values, pc.replace_substring_regex(values, f"^({FORMULA})", r"'\1"))
    # Whatever a reader would take for a separator, a comment, a group or a dictionary.
    risky = r"""["\t\n\r]|^[\s#%'\xa0]|[\s\xa0]$|\s#|\}$""" + ("" if separator == "\t" else r"|[\s,;(\[{]")
    quote, nothing = arrow.texts(['"', ""])
    quoted = pc.binary_join_element_wise(quote, pc.replace_substring(values, '"', '""'), quote, nothing)
    return pc.if_else(pc.match_substring_regex(values, risky), quoted, values)


def write_forest(path: files.FilePath | None, forest: Forest) -> None:
    """An edge list without a header, or by its ending a table `u v` with no `v` for an isolated node."""
    alone, names = np.flatnonzero(forest.degrees == 0), forest.names
    chunks: list[Chunk] = [
        lambda start=start: [names.take(ends) for ends in forest.ends[start : start + _CHUNK].T]  # type: ignore[misc]
        for start in range(0, forest.edges or 1, _CHUNK)
    ]
    if files.ending(path or "") in ("csv", "tsv", "json", "parquet"):
        lone = names.take(alone)
        write_chunks(path, ["u", "v"], [*chunks, lambda: [lone, pa.nulls(len(lone), lone.type)]])
    else:
        with files.writing(path) as file:
            _write_chunks_as_lines(file, [*chunks, lambda: [names.take(alone)]], " ")


def write_rows(
    path: files.FilePath | None, titles: Sequence[str], rows: Sequence[Sequence[int | str]]
) -> None:
    """A small table of whole numbers and text."""
    columns = [plain_integers(arrow.texts(map(str, column))) for column in zip(*rows, strict=True)]
    write_chunks(path, list(titles), [lambda: columns])


def write_inputs(path: files.FilePath | None, inputs: Mapping[Any, str]) -> None:
    """From a mapping whose keys are all nodes, or all (node, neighbour)."""
    rows = [
        (*key, label) if isinstance(key, tuple) else (key, label) for key, label in sorted(inputs.items())
    ]
    write_rows(path, ("node", "neighbour", "input") if len(rows[0]) == 3 else ("node", "input"), rows)


def write_node_marks(path: files.FilePath, forest: Forest, marks: Marks) -> None:
    write_chunks(path, ["node", "input"], [lambda: [forest.names.take(marks.node), marks.values]])


def report_json(report: Mapping[str, Any]) -> str:
    return json.dumps(report, indent=2, ensure_ascii=False, default=float) + "\n"
