"""What every engine's report starts with."""

from typing import Any

Report = dict[str, Any]

FORMAT = 1


def forest_report(
    engine: str, nodes: int, edges: int, merged_edges: int, components: int | None = None
) -> Report:
    return {
        "format": FORMAT,
        "engine": engine,
        "nodes": nodes,
        "edges": edges,
        "merged_edges": merged_edges,
        "components": nodes - edges if components is None else components,
    }
