"""The analysis of a network in a file, as the command line asks for it."""

from contextlib import suppress
from typing import Any

import networkx as nx

from relwb.core.errors import InputError
from relwb.core.pools import cluster_at
from relwb.workbench.analysis.inputs import is_data_set, load_candidates, load_network
from relwb.workbench.analysis.result import Analysis
from relwb.workbench.analysis.study import analyze, noted_warnings


def analyze_file(
    name: str,
    reading: dict[str, Any] | None = None,
    *,
    candidates: str | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Analysis:
    """`analyze` for a file or a data set, with the options of `rw.read_network` and a file of candidates.

    `scheduler` is the address of a Dask scheduler, which then serves as the executor.

    Examples
    --------
    >>> analyze_file("baran_wu", {"backup_links": False}, p_fail=0.001, top=1).weakest
    [18]
    """
    reading, weight = dict(reading or {}), settings.get("weight")
    if settings.get("sources") is not None and not is_data_set(name):
        reading["sources"] = settings.pop("sources")
    with noted_warnings() as messages:
        is_for_candidates = candidates is not None and is_data_set(name)
        unused = ("encoding", "decimal", "columns") if is_for_candidates else ()
        G = load_network(name, **{option: reading[option] for option in reading if option not in unused})
        if isinstance(weight, str) and not is_data_set(name) and not nx.get_node_attributes(G, weight):
            with suppress(InputError):  # The reader renames a column that it knows, such as "customers".
                columns = {**(reading.get("columns") or {}), "weight": weight}
                G, settings["weight"] = load_network(name, **reading | {"columns": columns}), "weight"
        links = None if candidates is None else load_candidates(candidates, G, reading)
    with cluster_at(scheduler) as client:
        found = analyze(G, candidates=links, **{"executor": client, **settings})
    found.warnings[:0] = messages
    return found
