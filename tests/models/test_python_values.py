"""Graphs, nodes and points as pandas, SciPy, igraph and OSMnx hold them."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import treemip as tm
from support.instances import edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PATH = nx.path_graph(4)
ABC = [("a", "b", 2), ("b", "c", 3)]


@pytest.mark.parametrize(
    "terminals",
    [
        [False, True, False, True],
        np.array([False, True, False, True]),
        pd.Series({3: True, 0: False, 1: True}),
        {0: False, 1: True, 3: True},
        pd.DataFrame([1, 3]),
        pd.Series([1, 3]),
        pd.Index([1, 3]),
    ],
    ids=lambda terminals: type(terminals).__name__,
)
def test_terminals_in_any_container(terminals):
    assert tm.solve(tm.SteinerTree(PATH, terminals)).cost == 2
    assert tm.solve(tm.SteinerForest(PATH, [terminals])).cost == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"terminals": [True, False]}, "2 truth values for 4 nodes"),
        ({"terminals": [True, 3]}, "terminal True is not a node"),
        ({"terminals": [3], "root": True}, "root True is not a node"),
        ({"terminals": pd.DataFrame([[1, 3]])}, "one of its columns"),
        ({"terminals": [], "node_costs": pd.Series([1, 2], [0, 0])}, "node 0 is given twice"),
        ({"terminals": [], "node_costs": pd.Series([1, None])}, "node 1 has the cost nan"),
    ],
)
def test_what_names_no_nodes_is_refused(arguments, message):
    with pytest.raises(tm.InputError, match=message):
        tm.SteinerTree(PATH, **arguments)


def test_zeros_and_ones_may_be_a_mask():
    with pytest.warns(UserWarning, match="mask"):
        assert tm.SteinerTree(PATH, [0, 1, 0, 1]).terminals == [0, 1]


def test_truth_values_may_be_labels():
    assert tm.SteinerTree(nx.Graph([(True, False)]), [True, False]).terminals == [True, False]


def test_a_series_goes_by_its_index():
    values = pd.Series({3: 5, 0: 4})
    assert tm.PrizeCollectingTree(PATH, values).prizes == {0: 4, 3: 5}
    assert tm.PrizeCollectingTree(PATH, values.to_frame()).prizes == {0: 4, 3: 5}
    assert tm.SteinerTree(PATH, [0], node_costs=values).options == {"node_costs": {0: 4, 3: 5}}


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"target": "bc", "source": "ab", "weight": [2, 3]}, {}),
        ({"line": [1, 2], "bus0": "ab", "bus1": "bc", "length": [2, 3]}, {}),
        ({"km": "23", "p": "ab", "q": "bc", "year": [1990, 1991]}, {"weight": "km"}),
    ],
)
def test_frames_of_edges(columns, options):
    frame = pd.DataFrame({name: list(cells) for name, cells in columns.items()})
    assert edges(tm.SteinerTree(frame, [], **options)) == ABC
    assert tm.solve(tm.SpanningArborescence(frame, **options)).cost == 5


def test_a_frame_keeps_each_columns_type():
    frame = pd.DataFrame({"u": [2**60 + 1], "v": [7], "key": 0, "length": 0.5, "name": "Elm St"})
    graph = tm.SteinerTree(frame.set_index(["u", "v", "key"]), [7]).graph
    assert list(graph.edges(data=True)) == [
        (2**60 + 1, 7, {"key": 0, "length": 0.5, "name": "Elm St"})
    ]


def test_a_frames_column_may_state_directions():
    frame = pd.DataFrame(ABC, columns=["u", "v", "cost"]).assign(directed=[True, False])
    assert edges(tm.SteinerTree(frame, [])) == [*ABC, ("c", "b", 3)]


def test_a_frames_guesses_are_told():
    with pytest.warns(UserWarning, match="'score' is minimised.*weight="):
        tm.SteinerTree(pd.DataFrame(ABC, columns=["u", "v", "score"]), [])
    with pytest.warns(UserWarning, match="ends are taken from 'p' and 'q'"):
        frame = pd.DataFrame({"id": [7, 8], "p": ["a", "b"], "q": ["b", "c"], "cost": [2, 3]})
        assert edges(tm.SteinerTree(frame, [])) == ABC


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (nx.to_pandas_adjacency(PATH), "like a matrix"),
        (pd.DataFrame({"u": [1, 2], "v": [2, None]}), "row 1 .* an end of the edge is missing"),
        (pd.DataFrame({"u": [1], "v": [2], "cost": [None]}), r"edge \(1, 2\) has no cost"),
        (pd.DataFrame({"u": [1], "v": [2], "cost": 1, "length": 2}), "'cost' or 'length'"),
        (pd.DataFrame({"u": [1, 2]}), "two columns"),
    ],
)
def test_faulty_frames(frame, message):
    with pytest.raises(tm.InputError, match=message):
        tm.SteinerTree(frame, [])


def test_frames_of_points():
    frame = pd.DataFrame({"id": [1, 2, 3], "x": [0, 4, 2], "y": [0, 0, 2]})
    assert tm.solve(tm.RectilinearSteinerTree(frame)).cost == 6
    renamed = frame.set_axis(["name", "east", "north"], axis=1)
    assert tm.RectilinearSteinerTree(renamed).points == [(0, 0), (4, 0), (2, 2)]
    with pytest.warns(UserWarning, match="'layer' is taken for no coordinate"):
        assert tm.RectilinearSteinerTree(frame.assign(demand=5, layer=1)).dimension == 2


def test_frames_of_characters_keep_their_names():
    frame = pd.DataFrame({"taxon": ["ant", "bee"], "wings": [0, 1], "sting": [True, True]})
    for given in (frame, frame.set_index("taxon")):
        problem = tm.MonotoneSteinerTree(given)
        assert (problem.names, problem.points) == (["ant", "bee"], [(0, 1), (1, 1)])
    assert tm.MonotoneSteinerTree(frame[["wings", "sting"]]).names is None


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.csr_matrix, sparse.csc_array])
def test_sparse_matrices(kind):
    both_ways = kind(([0, 0, 3, 3], ([0, 1, 1, 2], [1, 0, 2, 1])), shape=(4, 4))
    problem = tm.SteinerTree(both_ways, [0, 2])
    assert (edges(problem), problem.network.summary()) == (
        [(0, 1, 0), (1, 2, 3)],
        "4 nodes, 2 edges",
    )
    assert tm.SteinerTree(kind([[0, 1], [2, 0]]), [0]).network.directed
    with pytest.warns(UserWarning, match="triangle"):
        assert tm.SteinerTree(kind([[0, 1], [0, 0]]), [0]).network.directed


def test_igraph():
    graph = igraph.Graph.TupleList(ABC, weights=True)
    graph.vs[0]["prize"] = 9
    assert edges(tm.SteinerTree(graph, ["a"])) == ABC
    assert tm.PrizeCollectingTree(graph, "prize").prizes == {"a": 9}
    assert tm.solve(tm.SpanningArborescence(graph)).cost == 5
    arcs = tm.SteinerTree(igraph.Graph(3, [(1, 0)], directed=True), [2])
    assert (edges(arcs), arcs.network.summary()) == ([(1, 0, 1)], "3 nodes, 1 arc")


def test_numbers_in_text():
    graph = nx.MultiDiGraph([(1, 2, {"length": "1.5", "lanes": "2"})])
    graph.nodes[2]["demand"] = "7"
    result = tm.solve(tm.PrizeCollectingTree(graph, "demand", 1, "length", budget={"lanes": 2}))
    assert result.cost == result.tree.size("length") == 1.5
    graph.add_edge(2, 1, length="1,5")
    with pytest.raises(tm.InputError, match="has the cost '1,5'"):
        tm.SteinerTree(graph, [1], weight="length")
