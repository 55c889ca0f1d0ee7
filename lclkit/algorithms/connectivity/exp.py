"""The views S_v, and Exp, which grows them.

A view is a row for each node w that v knows: `out` is r_v(w) and `back` is r_w(v), as ports.
A row is `open` while w has neighbours beyond it that v does not know.
"""

import numpy as np

from lclkit.algorithms.connectivity.graph import ShrinkingForest
from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import shifted


def initial_views(cluster: Cluster, graph: ShrinkingForest) -> Table:
    """S_v = N(v)."""
    darts, nodes = graph.darts, graph.nodes
    beyond = cluster.lookup(darts.head, nodes.id, nodes.degree) > 1
    return Table(v=darts.tail, w=darts.head, out=darts.port, back=darts.twin, open=beyond)


def exp(cluster: Cluster, graph: ShrinkingForest, views: Table, asking: Column) -> Table:
    """The views after each `asking` row (v, w) has added to S_v all that w knows away from v."""
    asks, darts = views.select("v", "w", "out", "back").filter(asking), graph.darts
    asks = cluster.join(asks.select("v", "out", "back"), asks.w, darts.tail, Table(onward=darts.port))
    asks = asks.select("v", "out", "onward").filter(asks.onward != asks.back)
    rows = cluster.join(asks.select("v", "out"), asks.onward, views.out, views.select("w", "back", "open"))
    del asks
    rows = _packed(graph, rows, rows.open)
    rows = rows.concat(_packed(graph, views, where(asking, False, views.open)))
    rows = cluster.reduce(rows.pair, ports=(np.minimum, rows.ports))
    v, w = divmod(rows.key, graph.id_bound)
    return Table(v=v, w=w, out=rows.ports >> 32, back=rows.ports >> 1 & (2**31 - 1), open=rows.ports & 1 == 1)


def _packed(graph: ShrinkingForest, rows: Table, is_open: Column) -> Table:
    """Two words a row, so that removing duplicates takes little room. One closed copy closes a row."""
    ports = shifted(rows.out, 32) | shifted(rows.back, 1) | is_open
    return Table(pair=rows.v * np.int64(graph.id_bound) + rows.w, ports=ports)
