"""A forest on executors, with its inputs. Cycles show only once it is contracted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from lclkit.engines.report import Report, forest_report
from lclkit.errors import InputError, Place, quoted, suggestion
from lclkit.forest.instance import default_input, degree_error
from lclkit.formats.edge_list import NO_PARENT
from lclkit.formats.headers import endpoint_columns, is_child_parent
from lclkit.formats.marks import mark_columns
from lclkit.formats.options import ReadOptions
from lclkit.language.problem import Problem
from lclkit.spark.reading import SparkSheet
from lclkit.spark.workspace import Workspace

_INTEGER = r"^(0|-?[1-9][0-9]*)\z"


@dataclass(frozen=True)
class SparkForest:
    workspace: Workspace
    sheet: SparkSheet
    nodes: DataFrame
    """node, degree, input."""
    edges: DataFrame
    """u < v, u_input, v_input, and row: twice the sheet's, plus 1 if that has v first."""
    key: str
    """The names' type: bigint or string."""
    numeric: bool
    """Whether names compare as numbers."""
    node_count: int
    edge_count: int
    merged_edges: int

    def locate(self, row: int | None) -> Place:
        return self.sheet.locate(None if row is None else row // 2)

    def name(self, cell: Column) -> Column:
        """A cell of another sheet as a name. It is null if no node could have it."""
        text = cell.cast("string")
        return text if self.key == "string" else F.when(text.rlike(_INTEGER), text.try_cast("bigint"))

    def rank(self, name: Column) -> Column:
        """What orders names as IDs."""
        if self.key == "bigint" or not self.numeric:
            return name
        negative = name.startswith("-")
        digits = F.when(negative, F.translate(name, "0123456789", "9876543210")).otherwise(name)
        return F.struct(F.when(negative, -F.length(name)).otherwise(F.length(name)), digits)

    def report(self) -> Report:
        figures = {"shuffle_rounds": self.workspace.shuffle_rounds, "driver_nodes": self.workspace.held}
        return forest_report("spark", self.node_count, self.edge_count, self.merged_edges) | figures

    def check_nodes(self, sheet: SparkSheet, rows: DataFrame, column: str) -> None:
        unknown = rows.join(
            self.nodes.select(F.col("node").alias("known")),
            self.name(rows[column]) == F.col("known"),
            "left_anti",
        )
        sheet.refuse(
            unknown.select("row", column),
            lambda name: (
                "this row names no node" if name is None else f"the forest has no node {quoted(name)}"
            ),
        )

    def on_edges(self, sheet: SparkSheet, rows: DataFrame, first: str, second: str) -> DataFrame:
        """The rows with the edge `u`, `v` that two columns name, and whether they have it `turned`."""
        a, b = self.name(rows[first]), self.name(rows[second])
        known = a.isNotNull() & b.isNotNull()
        rows = rows.withColumns({"u": F.when(known, F.least(a, b)), "v": F.greatest(a, b), "turned": a > b})
        sheet.refuse(
            rows.join(self.edges.select("u", "v"), ["u", "v"], "left_anti").select("row", first, second),
            lambda u, v: f"the forest has no edge {quoted(u or '')} {quoted(v or '')}",
        )
        return rows


def make_forest(workspace: Workspace, sheet: SparkSheet, options: ReadOptions) -> SparkForest:
    source, target = endpoint_columns(sheet.head, options)
    rows = sheet.frame.select(
        "row",
        sheet.cell(source).alias("a"),
        sheet.cell(target).alias("b"),
        sheet.cell(max(source, target) + 1).isNotNull().alias("more")
        if sheet.head.header is None
        else F.lit(False).alias("more"),
    )
    a, b = F.col("a"), F.col("b")
    typed = all(kind == "bigint" for name, kind in rows.dtypes if name in ("a", "b"))
    if not typed:
        rows = rows.withColumns({"a": a.cast("string"), "b": b.cast("string")})
    if is_child_parent(sheet.head.header, target):
        rows = _without_false_parents(rows)
    sheet.refuse(
        rows.where((a.isNull() & b.isNull()) | (a == b) | (F.col("more") & (a.isNull() | b.isNull()))).select(
            "row", "a", "b"
        ),
        lambda u, v: (
            f"node {quoted(u)} has a loop" if u is not None and u == v else "an end of this edge is empty"
        ),
    )
    name = F.col("name")
    numeric = fits = True
    if not typed:
        names = rows.select(F.explode(F.array(a, b)).alias("name")).dropna()
        numeric, fits = names.select(
            F.every(name.rlike(_INTEGER)), F.every(name.try_cast("bigint").isNotNull())
        ).collect()[0]
    # A caller's own text column stays text.
    key = "bigint" if typed or (numeric and fits and sheet.lines is not None) else "string"
    a, b = a.cast(key), b.cast(key)
    distinct = workspace.cut(
        rows.groupBy(F.least(a, b).alias("u"), F.greatest(a, b).alias("v")).agg(
            F.min(2 * F.col("row").cast("bigint") + (a > b).cast("int")).alias("row"),
            F.count(a > b).alias("times"),
        )
    )
    is_edge = F.col("u") != F.col("v")
    ends = distinct.select(F.explode(F.array("u", "v")).alias("node"), is_edge.cast("int").alias("edge"))
    nodes = workspace.cut(ends.groupBy("node").agg(F.sum("edge").alias("degree")))
    edges, given = distinct.select(F.count_if(is_edge), F.sum("times")).collect()[0]
    return SparkForest(
        workspace,
        sheet,
        nodes.withColumn("input", F.lit(0)),
        distinct.where(is_edge).select("u", "v", "row", F.lit(0).alias("u_input"), F.lit(0).alias("v_input")),
        key,
        bool(numeric),
        nodes.count(),
        edges,
        (given or 0) - edges,
    )


def _without_false_parents(rows: DataFrame) -> DataFrame:
    """A root's parent may be itself or a word for nothing, and pandas writes `7.0` for 7."""
    child, parent = F.col("a").cast("string"), F.col("b").cast("string")
    words, children, all_filled, floats = rows.select(
        F.collect_set(F.when(parent.isin(*NO_PARENT), parent)),
        F.collect_set(F.when(child.isin(*NO_PARENT), child)),
        F.every(parent.isNotNull()),
        F.every(parent.rlike(r"^-?[0-9]+\.0\z") & child.rlike(_INTEGER)),
    ).collect()[0]
    if floats:
        rows = rows.withColumn("b", F.substring_index(parent, ".", 1))
    nothing = parent.isin(list(set(words) - set(children) if all_filled else ()))
    return rows.withColumn("b", F.when(~nothing & ~child.eqNullSafe(parent), F.col("b")))


def label_index(sheet: SparkSheet, rows: DataFrame, column: str, known: Sequence[str], noun: str) -> Column:
    """Where each cell of a column stands in `known`. Any other is refused."""
    index = F.array_position(F.array(*map(F.lit, known)), F.col(column).cast("string")) - 1
    sheet.refuse(
        rows.where(F.coalesce(index, F.lit(-1)) < 0).select("row", column),
        lambda label: (
            f"this row has no {noun}"
            if label is None
            else f"unknown {noun} {quoted(label)}{suggestion(str(label), known)}"
        ),
    )
    return index.cast("int")


def with_inputs(
    forest: SparkForest, problem: Problem, sheet: SparkSheet | None, column: str | None = None
) -> SparkForest:
    """The forest as an instance of the problem: inputs on nodes in vertex form, else on half-edges."""
    if problem.max_degree is not None:
        for node, degree in (
            forest.nodes.where(F.col("degree") > problem.max_degree)
            .select("node", "degree")
            .orderBy("node")
            .take(1)
        ):
            raise degree_error(problem, f"node {quoted(node)}", degree)
    if sheet is None:
        default = F.lit(
            default_input(
                problem, needed=bool(forest.node_count if problem.vertex_form else forest.edge_count)
            )
        )
        if problem.vertex_form:
            return replace(forest, nodes=forest.nodes.withColumn("input", default))
        return replace(forest, edges=forest.edges.withColumns({"u_input": default, "v_input": default}))
    on_nodes, on_halves = _read_inputs(forest, problem, sheet, column)
    default, cut = F.lit(problem.default_input).cast("int"), forest.workspace.cut
    if problem.vertex_form:
        nodes = cut(
            forest.nodes.join(on_nodes, "node", "left").select(
                "node", "degree", F.coalesce("given", default).alias("input")
            )
        )
        forest, lacking = replace(forest, nodes=nodes), nodes.where(F.col("input").isNull()).select("node")
    else:
        edges = forest.edges
        for end, other in ("uv", "vu"):
            edges = edges.join(on_nodes.toDF(end, "of_node"), end, "left").join(
                on_halves.toDF(end, other, "of_half"), [end, other], "left"
            )
            edges = edges.withColumn(f"{end}_input", F.coalesce("of_half", "of_node", default)).drop(
                "of_half", "of_node"
            )
        forest = replace(forest, edges=cut(edges))
        lacking = forest.edges.select(
            F.when(F.col("u_input").isNull(), F.col("u")).when(F.col("v_input").isNull(), F.col("v"))
        )
    for (node,) in lacking.dropna().take(1) if problem.default_input is None else ():
        raise InputError(
            f"node {quoted(node)} lacks an input, and the spec has no default", sheet.locate(None)
        )
    return forest


def _read_inputs(
    forest: SparkForest, problem: Problem, sheet: SparkSheet, column: str | None
) -> tuple[DataFrame, DataFrame]:
    """Rows (node, given) and (node, neighbour, given)."""
    if not problem.inputs:
        raise InputError("inputs were given, but the spec declares no `inputs`", sheet.locate(None))
    head = sheet.head
    at, other, value = mark_columns(head, "input", column) if head.header or column else (0, 1, 2)
    if not (head.typed or column):
        sheet.refuse(
            sheet.frame.where(sheet.cell(len(head.header or "uvi")).isNotNull()).select("row"),
            lambda: "a row is `node input` or `node neighbour input`",
        )
    neighbour, label = sheet.cell(other), sheet.cell(value)
    if not head.typed and other == value - 1:  # In text, a row of two fields is `node input`.
        neighbour, label = F.when(label.isNotNull(), neighbour), F.coalesce(label, neighbour)
    rows = sheet.frame.select("row", sheet.cell(at).alias("at"), neighbour.alias("to"), label.alias("label"))
    rows = rows.dropna(subset="label") if head.header else rows
    rows = rows.withColumn("given", label_index(sheet, rows, "label", problem.inputs, "input"))
    forest.check_nodes(sheet, rows, "at")
    halves = rows.where(F.col("to").isNotNull())
    if problem.vertex_form:
        sheet.refuse(
            halves.select("row"), lambda: "a `vertex:` spec takes one input a node, not one a half-edge"
        )
    elif other is not None:
        forest.on_edges(sheet, halves, "at", "to")
    given = forest.workspace.cut(
        rows.groupBy(forest.name(F.col("at")).alias("node"), forest.name(F.col("to")).alias("neighbour")).agg(
            F.max("row").alias("row"), F.min("given").alias("given"), F.max("given").alias("last")
        )
    )
    sheet.refuse(
        given.where(F.col("given") != F.col("last")).select("row", "node", "given", "last"),
        lambda node, a, b: (
            f"node {quoted(node)} is given both {quoted(problem.inputs[a])} and {quoted(problem.inputs[b])}"
        ),
    )
    on_half = F.col("neighbour").isNotNull()
    return given.where(~on_half).select("node", "given"), given.where(on_half).select(
        "node", "neighbour", "given"
    )
