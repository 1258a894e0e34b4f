"""What each format of another program means, and where it is wrong."""

import io
import random
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import treemip as tm
from support.formats import FORMAT_SAMPLES
from support.instances import edges

MTX = "%%MatrixMarket matrix "
NEXUS = "#NEXUS\nbegin data;\ndimensions ntax=2 nchar=3;\nformat {};\nmatrix\n{}\n;\nend;\n"


def gexf(nodes, links, start=""):
    return f"<gexf><graph>{start}<nodes>\n{nodes}</nodes><edges>\n{links}</edges></graph></gexf>"


def graphml(links, nodes=None):
    nodes = nodes or "".join(f'<node id="{node}"/>' for node in "abc")
    return f'<graphml><key id="y" yfiles.type="x"/><graph>{nodes}{links}</graph></graphml>'


@pytest.mark.parametrize("name", FORMAT_SAMPLES)
def test_sample_has_its_optimum(data, name):
    options, optimum = FORMAT_SAMPLES[name]
    assert tm.solve(tm.read(data / name, **options)).cost == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("numeric-ids.sif", {"terminals": [1, 3]}, 2),
        ("one-way.graphml", {"prizes": "demand", "root": 1, "weight": "length"}, 100),
        ("igraph-names.graphml", {"terminals": ["TP53", "ATM"]}, 3),
        ("igraph-names.graphml", {"terminals": ["n0", "n2"]}, 3),
        ("nx-default.edgelist", {"terminals": ["a", "c"]}, 5),
        ("road.gr", {"terminals": [1, 3]}, 8),
        ("ring.mtx", {"terminals": [1, 4]}, 3),
        ("three.net", {"terminals": ["a", "c"]}, 8),
        ("three.nex", {}, 3),
        ("ee70254/mixed.graphml", {"terminals": ["a", "c"]}, 2),
        ("ee70254/network.cyjs", {"terminals": ["A", "C"]}, 2),
        ("ee70254/water.inp", {"problem": "arborescence"}, 250),
        ("ee70254/roads.tntp", {"terminals": [1, 3], "weight": "length"}, 6),
        ("ee70254/distances.phy", {"problem": "arborescence"}, 6),
        ("ee70254/pins.net", {}, 13),
        ("ee70254/arcs-counted.stp", {}, 5),
    ],
)
def test_files_that_were_misread_or_refused(shared_parent, name, options, right):
    assert tm.solve(tm.read(shared_parent / "faults" / name, **options)).cost == right


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_gexf, nx.write_pajek, nx.write_edgelist])
def test_what_networkx_writes(tmp_path, kind, write):
    rng, graph = random.Random(1), kind()
    for _ in range(40):
        weight = rng.choice(
            [0, 1, 2.5, 1e-05, 3e20, np.float64(0.1)][: 6 - (write is nx.write_gml)]
        )
        graph.add_edge(f"v{rng.randrange(9)}", f"v{rng.randrange(9)}", weight=weight)
    write(graph, tmp_path / "saved")
    arcs = {"directed": True} if graph.is_directed() and write is nx.write_edgelist else {}
    problem = tm.read(tmp_path / "saved", terminals=[], **arcs)
    ends = list if graph.is_directed() else sorted
    assert problem.network.directed == graph.is_directed()
    assert sorted((ends([u, v]), c) for u, v, c in edges(problem)) == sorted(
        (ends([u, v]), c) for u, v, c in graph.edges(data="weight")
    )


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("stated", [None, "general"])
def test_what_scipy_writes(read, symmetric, form, stated):
    matrix = np.array([[7, 2, 0], [2 if symmetric else 5, 0, 0.5], [0, 0.5, 0]])
    scipy.io.mmwrite(out := io.BytesIO(), form(matrix), symmetry=stated)
    problem = read(out.getvalue(), terminals=[])
    arcs = [(1, 2, 2), (2, 1, 5), (2, 3, 0.5), (3, 2, 0.5)]
    assert sorted(edges(problem)) == ([(2, 1, 2), (3, 2, 0.5)] if symmetric else arcs)
    assert problem.network.directed != symmetric


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p edge 3 2\ne 1 2\ne 2 3\n", [(1, 2, 1), (2, 3, 1)]),
        (MTX + "coordinate pattern symmetric\n2 2 1\n2 1\n", [(2, 1, 1)]),
        (MTX + "coordinate real general\n2 2 1\n1 2 0\n", [(1, 2, 0)]),
        ("*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3\n", [(1, 2, 5), (2, 3, 1), (3, 2, 1)]),
        ("*Vertices 3\n*Arcs\n*Edges\n1 2 c Blue\n2 3 4 c Red\n", [(1, 2, 1), (2, 3, 4)]),
        ("*Vertices 3\n*Edgeslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n", [(1, 2, 1), (1, 3, 1)]),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Matrix\n0 3\n0 0\n', [(1, 2, 3)]),
        (
            'Creator "igraph"\ngraph\n[\nnode [id 1 label "two\nlines"] node [id 2]\n'
            "edge [source 1 target 2 weight 1e-05] edge [source 1 target 2 weight 2]]",
            [(1, 2, 1e-05), (1, 2, 2)],
        ),
        (
            gexf(
                '<node id="a"/><node id="b"/>',
                '<edge source="a" target="b" type="directed" weight="4"/>'
                '<edge source="b" target="a" type="mutual"/>',
            ),
            [("a", "b", 4), ("b", "a", 1), ("a", "b", 1)],
        ),
        ("(0, 0) (0, 1) {}\n", [("(0, 0)", "(0, 1)", 1)]),
        ("New York,Boston,{'cost': 3}\n", [("New York", "Boston", 3)]),
    ],
)
def test_dialects(read, text, expected):
    assert edges(read(text, terminals=[])) == expected


def test_gexf_attributes_have_their_defaults(read):
    declared = '<attributes class="node"><attribute id="0" title="prize" type="integer">'
    nodes = '<node id="a"/><node id="b"><attvalues><attvalue for="0" value="9"/></attvalues></node>'
    text = gexf(nodes, "", declared + "<default>2</default></attribute></attributes>")
    assert read(text, prizes="prize").prizes == {"a": 2, "b": 9}


def test_sif_has_lone_nodes_names_with_spaces_and_arcs(read):
    problem = read("a b\tpp\tc\td\nalone\n", "x.sif", terminals=["alone"], directed=True)
    assert edges(problem) == [("a b", "c", 1), ("a b", "d", 1)]
    assert problem.network.directed and problem.network.edge_data[0]["interaction"] == "pp"
    assert edges(read("1 7 2\n", "x.sif", terminals=[], columns=[1, 3], weight=None)) == [(1, 2, 1)]


def test_dimacs_coordinates_lie_beside_the_graph(data, saved):
    assert tm.read(data / "ferries.gr", terminals=[]).graph.nodes[2]["y"] == 60009000
    saved("p aux sp co 2\nv 1 0 0\nv 3 0 0\n", "road.co")
    with pytest.raises(tm.InputError, match=r"road\.co, line 3: unknown node '3'"):
        tm.read(saved("p sp 2 1\na 1 2 5\n", "road.gr"), terminals=[])
    other = saved("p aux sp co 2\nv 2 7 8\nv 1 0 0\n", "other.co")
    problem = tm.read(other.with_name("road.gr"), terminals=[], nodes=other)
    assert problem.graph.nodes[2] == {"x": 7, "y": 8}


def test_ids_or_names_as_the_options_say(data, read, caplog):
    assert tm.read(data / "ferries.gml", terminals=["0", "2"]).terminals == [0, 2]
    assert not caplog.text
    text = '*Vertices 3\n1 "2"\n2 "3"\n3 "1"\n*Edges\n1 2 4\n2 3 5\n'
    assert tm.solve(read(text, terminals=[2, 3])).cost == 4
    assert "found by their names" in caplog.text


@pytest.mark.parametrize(
    "value", ['<data key="minutes">{}</data>', '<data key="y"><y:EdgeLabel>{}</y:EdgeLabel></data>']
)
def test_costs_in_text(read, caplog, value):
    costs = {"ab": 5, "bc": 7, "ac": 70}
    links = "".join(
        f'<edge source="{u}" target="{v}">{value.format(cost)}</edge>'
        for (u, v), cost in costs.items()
    )
    assert tm.solve(read(graphml(links), terminals=["a", "c"])).cost == 12
    assert ("--weight" in caplog.text) == ("minutes" not in value)  # a unit's name is evidence
    assert tm.solve(read(graphml(links), terminals=["a", "c"], weight="none")).cost == 1


def test_costs_in_text_beside_other_attributes_are_noted(read, caplog):
    link = '{"source": 1, "target": 2, "lanes": "2", "minutes": "5"}'
    text = f'{{"nodes": [{{"id": 1}}, {{"id": 2}}], "links": [{link}]}}'
    assert edges(read(text, terminals=[])) == [(1, 2, 1)]
    assert "each edge costs 1, though 'minutes' may hold costs" in caplog.text


@pytest.mark.parametrize("default", ["directed", "undirected"])
@pytest.mark.parametrize("order", [1, -1])
def test_graphml_with_arcs_and_edges(read, default, order):
    marks = ["", ' directed="false"'] if default == "directed" else [' directed="true"', ""]
    links = [f'<edge source="a" target="b"{marks[0]}/>', f'<edge source="c" target="b"{marks[1]}/>']
    text = graphml("".join(links[::order])).replace("<graph>", f'<graph edgedefault="{default}">')
    problem = read(text, terminals=["a"])
    assert problem.network.directed
    assert sorted(edges(problem)) == [("a", "b", 1), ("b", "c", 1), ("c", "b", 1)]


def test_nexus_symbols_belong_to_their_block(saved):
    first, second = (
        NEXUS.format("missing=9", "a 010\nb 011"),
        NEXUS.format("missing=?", "a 019\nb 011"),
    )
    problems = tm.read_all(saved(first + second.removeprefix("#NEXUS")))
    assert [problem.points[0] for problem in problems] == [(0, 1, 0), (0, 1, 9)]


def test_nexus_digit_that_matches_the_first_row(read):
    assert read(NEXUS.format("matchchar=9", "a 010\nb 991")).points == [(0, 1, 0), (0, 1, 1)]


@pytest.mark.parametrize("suffix", [".inp", ".m", ".net", ".dist"])
def test_an_edge_list_may_have_another_formats_suffix(read, suffix):
    assert edges(read("a b 4\nb c 1\n", f"roads{suffix}", terminals=[]))[0] == ("a", "b", 4)


def test_nexus_dialects(read, caplog):
    text = "#nexus\n[a [nested] end;]\nbegin taxa; dimensions ntax=2; taxlabels 'a b' c_d; end;\n"
    text += "begin characters; dimensions nchar=3; format interleave matchchar=.;\nmatrix\n"
    text += "'a b' 12\nc_d .0\n\n'a b' 0\nc_d 1\n;\nend;\nbegin assumptions; wtset w = 2: 1; end;"
    problem = read(text + "begin sets; link nothing; charset x = -; end;")
    assert (problem.names, problem.points) == (["a b", "c_d"], [(1, 2, 0), (1, 0, 1)])
    assert "WTSET is not used" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p sp 2 2\na 1 2 3\n", "line 2: 2 arcs are declared, but the file has 1"),
        ("p sp 2 1\nc note\na 1 3 3\n", "line 3: unknown node '3'"),
        ("p sp 2 1\na 1 2\n", "line 2: expected `a tail head cost`"),
        ("p sp 2 1\na 1 2 -3\n", "line 2: .* negative cost"),
        ("graph [\nnode [id 1]\nedge [source 1 target 2]]", "line 3: .*undefined target 2"),
        ("graph [\nnode [id 1]\nnode [id 1]\n]", "line 3: .*id 1 is duplicated"),
        ('graph [\nnode [id 1 label "a]\n]', "line 2: a quote is not closed"),
        ("graph [\nnode [id 1]\nedge [source 1 target 1 weight 1,5]\n]", "line 3: .*,5"),
        (
            'graph [\nnode [id 1]\nedge [source 1 target 1 weight "x"]\n]',
            "line 3: the weight .*'x'",
        ),
        (gexf('<node id="a"/>', '<edge source="a" target="b"/>'), "line 3: .*unknown node 'b'"),
        (gexf('<node id="a"/><node id="a"/>', ""), "line 2: the node 'a' is listed twice"),
        (gexf('<node id="a"/>', '<edge source="a" target="a" weight="x"/>'), "line 3: the weight"),
        (gexf('<node id="a"/>', '<edge source="a"/>'), "line 3: the attribute target is missing"),
        (gexf('<node id="a"><position x="far"/></node>', ""), "line 2: .*'far'"),
        (gexf('<node id="a"><nodes><node id="b"/></nodes></node>', ""), "line 2: nodes within"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: unknown node '3'"),
        ("*Vertices 2\n*Edges\n1 2 far\n", "line 3: the weight .* is 'far'"),
        ('*Vertices 2\n1 "a\n*Edges\n', "line 2: the label .* no closing quote"),
        ("*Vertices 2\n*Links\n", "line 2: expected .*Links"),
        ("a b {}\nc {}\n", "line 2: expected two nodes"),
        ("a b {}\nb c {'weight': open('x')}\n", "line 2: expected .* plain values"),
        (MTX + "coordinate complex general\n", "line 1: expected .* real numbers"),
        (MTX + "coordinate real general\n2 3 0\n", "line 2: .*square, not 2 by 3"),
        (MTX + "coordinate real general\n2 2 1\n%\n1 2 1,5\n", "line 4: expected .*'1 2 1,5'"),
        (MTX + "coordinate integer general\n2 2 1\n1 2 1.5\n", "line 3: .*of the stated type"),
        (MTX + "coordinate real general\n2 2 2\n\n1 2 1\n1 3 1\n", "line 5: .*out of bounds"),
        (MTX + "coordinate real general\n2 2 1\n1 2 -1\n", "line 3: .* negative cost"),
        (MTX + "array real general\n1000000 1000000\n1\n", "line 3: 1000000000000 entries"),
        (NEXUS.format("missing=?", "a 010\nb 0?1"), r"line 7: 'b' has the state '\?'"),
        (NEXUS.format("missing=?", "a 010\nb 0(01)1"), "line 7: 'b' has several states"),
        (NEXUS.format("missing=9", "a 010\nb 019"), "line 7: 'b' has the state '9', .* missing"),
        (NEXUS.format("GAP = '2'", "a 012\nb 011"), "line 6: 'a' has the state '2', .* gap"),
        (NEXUS.format('equate="2={01}"', "a 010\nb 012"), "line 7: 'b' has the state '2'"),
        (graphml('\n<edge source="a" target="b" directed="back"/>'), "line 2: .*true or false"),
        (NEXUS.format("missing=?", "a 010"), "line 3: the MATRIX has 1 taxa, but NTAX is 2"),
        (NEXUS.format("missing=?", "a 010\nb 0x1"), "line 7: .*'x'"),
        (NEXUS.format("missing=?", "a 010\nb 01"), "line 7: 'b' has too few characters"),
        (NEXUS.format("interleave", "a 010\nb 01"), "line 7: 'b' has 2 characters"),
        (NEXUS.format("datatype=dna", "a ACG\nb ACT"), "line 4: the DATATYPE is dna"),
        (NEXUS.format("[ open", "a 010\nb 011"), "line 4: a comment is not closed"),
        (NEXUS.format("transpose", "a 010\nb 011"), "line 4: TRANSPOSE is not supported"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, text, message):
    with pytest.raises(tm.InputError, match=rf"instance\.txt, {message}"):
        read(text, terminals=[])


def test_sif_with_a_lost_node(read):
    with pytest.raises(tm.InputError, match=r"x\.sif, line 2: expected a node, a relation"):
        read("a pp b\nb pp\n", "x.sif", terminals=[])


@pytest.mark.parametrize(
    ("name", "options", "library"),
    [
        ("beetles.nex", {}, "dendropy"),
        ("ferries.xlsx", {}, "openpyxl"),
        ("village.geojson", {}, "shapely"),
        ("ferries.gr", {"geographic": True}, "pyproj"),
    ],
)
def test_a_missing_library_is_named(data, monkeypatch, name, options, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(tm.InputError, match=f"{name}: .*pip install {library}"):
        tm.read(data / name, **options)


def test_an_empty_description_leaves_yeds_labels_as_the_costs(read):
    edges = "".join(
        f'<edge source="{u}" target="{v}"><data key="d"/><data key="g"><y:PolyLineEdge>'
        f"<y:EdgeLabel>{cost}</y:EdgeLabel></y:PolyLineEdge></data></edge>"
        for u, v, cost in [("a", "b", 5), ("b", "c", 7), ("a", "c", 70)]
    )
    text = (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" '
        'xmlns:y="http://www.yworks.com/xml/graphml">'
        '<key attr.name="description" attr.type="string" for="edge" id="d"/>'
        '<key for="edge" id="g" yfiles.type="edgegraphics"/><graph edgedefault="undirected">'
        f'<node id="a"/><node id="b"/><node id="c"/>{edges}</graph></graphml>'
    )
    assert tm.solve(read(text, terminals=["a", "c"])).cost == 12
