"""Every way in which the usual libraries save a graph, for the readers' tests and benchmarks."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
from scipy import io, sparse


class Writer(NamedTuple):
    """What the format cannot show: vertices without arcs, or that edges have no direction."""

    suffix: str
    write: Any
    lone_vertices: bool = True
    shows_direction: bool = True
    directed: bool = True


def _json(convert):
    return lambda graph, path: Path(path).write_text(json.dumps(convert(graph)))


def _igraph(method, *arguments):
    def write(graph, path):
        copy = igraph.Graph(len(graph), list(graph.edges), directed=graph.is_directed())
        getattr(copy, method)(str(path), *arguments)

    return write


def _dense(graph):
    return nx.to_numpy_array(graph, dtype=int)


def _sparse(graph):
    return sparse.csr_array(_dense(graph))


def _frame(graph):
    return nx.to_pandas_adjacency(graph, dtype=int)


def _workbook(graph, path):
    book = openpyxl.Workbook()
    for row in _dense(graph).tolist():
        book.active.append(row)
    book.save(path)


def _weighted(graph):
    copy = graph.copy()
    nx.set_edge_attributes(copy, {edge: 0.5 + i for i, edge in enumerate(copy.edges)}, "weight")
    return copy


def _edges(suffix, write):
    return Writer(suffix, write, lone_vertices=False, shows_direction=False)


_table = nx.to_pandas_edgelist

WRITERS = {
    "networkx adjlist": Writer(".txt", nx.write_adjlist, shows_direction=False),
    "networkx multiline": Writer(".txt", nx.write_multiline_adjlist, shows_direction=False),
    "networkx edgelist": _edges(".txt", nx.write_edgelist),
    "networkx edgelist, bzip2": _edges(".bz2", nx.write_edgelist),
    "networkx bare edgelist": _edges(".txt", lambda g, p: nx.write_edgelist(g, p, data=False)),
    "networkx weights": _edges(".txt", lambda g, p: nx.write_weighted_edgelist(_weighted(g), p)),
    "networkx attributes": _edges(
        ".csv", lambda g, p: nx.write_edgelist(_weighted(g), p, "#", ",")
    ),
    "networkx GML": Writer(".gml", nx.write_gml),
    "networkx GraphML": Writer(".graphml.gz", nx.write_graphml),
    "networkx GEXF": Writer(".gexf", nx.write_gexf),
    "networkx Pajek": Writer(".net", nx.write_pajek),
    "networkx graph6": Writer(".g6", nx.write_graph6, directed=False),
    "networkx sparse6": Writer(".s6", nx.write_sparse6, directed=False),
    "networkx bare sparse6": Writer(
        ".txt", lambda g, p: nx.write_sparse6(g, p, header=False), directed=False
    ),
    "networkx node-link": Writer(".json", _json(nx.node_link_data)),
    "networkx adjacency JSON": Writer(".json", _json(nx.adjacency_data)),
    "networkx Cytoscape": Writer(".json", _json(nx.cytoscape_data)),
    "networkx DOT": Writer(".dot", nx.nx_pydot.write_dot),
    "igraph adjacency": Writer(".txt", _igraph("write_adjacency")),
    "igraph edgelist": _edges(".txt", _igraph("write_edgelist")),
    "igraph NCOL": _edges(".ncol", _igraph("write_ncol", None, None)),
    "igraph LGL": Writer(".txt", _igraph("write_lgl", None, None), shows_direction=False),
    "igraph DIMACS": Writer(".txt", _igraph("write_dimacs", 0, 1), shows_direction=False),
    "igraph DOT": Writer(".dot", _igraph("write_dot")),
    "igraph GML": Writer(".gml", _igraph("write_gml")),
    "igraph GraphML": Writer(".graphmlz", _igraph("write_graphmlz")),
    "igraph LEDA": Writer(".lgr", _igraph("write_leda", None, None)),
    "igraph Pajek": Writer(".net", _igraph("write_pajek")),
    "numpy text": Writer(".txt", lambda g, p: np.savetxt(p, _dense(g))),
    "numpy CSV": Writer(".csv", lambda g, p: np.savetxt(p, _dense(g), "%d", ",")),
    "numpy npy": Writer(".npy", lambda g, p: np.save(p, _dense(g).astype(bool))),
    "numpy npz": Writer(".npz", lambda g, p: np.savez_compressed(p, A=_dense(g), n=len(g))),
    "numpy repr": Writer(".txt", lambda g, p: Path(p).write_text(repr(_dense(g)))),
    "scipy npz": Writer(".npz", lambda g, p: sparse.save_npz(p, _sparse(g))),
    "scipy MAT": Writer(".mat", lambda g, p: io.savemat(p, {"A": _dense(g), "name": "G"})),
    "scipy MAT 4": Writer(".mat", lambda g, p: io.savemat(p, {"A": _dense(g) * 1.0}, format="4")),
    "scipy sparse MAT": Writer(
        ".mat", lambda g, p: io.savemat(p, {"A": _sparse(g)}, do_compression=True)
    ),
    "scipy dense market": Writer(".mtx", lambda g, p: io.mmwrite(p, _dense(g))),
    "scipy sparse market": Writer(".mtx", lambda g, p: io.mmwrite(p, _sparse(g))),
    "pandas matrix": Writer(".csv", lambda g, p: _frame(g).to_csv(p)),
    "pandas matrix, zip": Writer(".csv.zip", lambda g, p: _frame(g).to_csv(p)),
    "pandas matrix, header": Writer(".csv", lambda g, p: _frame(g).to_csv(p, index=False)),
    "pandas matrix, text": Writer(".txt", lambda g, p: _frame(g).to_string(p)),
    "pandas matrix, Excel": Writer(".xlsx", lambda g, p: _frame(g).to_excel(p)),
    "pandas matrix, JSON": Writer(".json", lambda g, p: _frame(g).to_json(p, orient="split")),
    "pandas edges": _edges(".csv.xz", lambda g, p: _table(g).to_csv(p)),
    "pandas edges, no index": _edges(
        ".tsv", lambda g, p: _table(g).to_csv(p, sep="\t", index=False)
    ),
    "pandas edges, text": _edges(".txt", lambda g, p: _table(g).to_string(p)),
    "pandas edges, Excel": _edges(".xlsx", lambda g, p: _table(g).to_excel(p)),
    "pandas edges, JSON": _edges(".json", lambda g, p: _table(g).to_json(p)),
    "pandas records": _edges(".json", lambda g, p: _table(g).to_json(p, orient="records")),
    "pandas unnamed edges": _edges(".csv", lambda g, p: pd.DataFrame(list(g.edges)).to_csv(p)),
    "openpyxl matrix": Writer(".xlsx", _workbook),
}
