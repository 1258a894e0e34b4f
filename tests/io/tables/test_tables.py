import pytest

import treemip as tm
from support.instances import edges

AB = [("a", "b", 2), ("b", "c", 3)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Source,Target,Weight\na,b,2\nb,c,3", {}, AB),
        ("Cost (EUR),TO,FROM\n2,b,a\n3,c,b", {}, AB),
        ("id,u,v,length_km,owner\n1,a,b,2,me\n2,b,c,3,you", {}, AB),
        ("a,b,2\nb,c,3", {}, AB),
        ("# exported\na b 2\n\nb  c\t3\n", {}, AB),
        ("town,other town,km\na,b,2\nb,c,3", {}, AB),
        ("p,q,r,s\n9,a,b,2\n9,b,c,3", {"columns": ["q", "r"], "weight": "s"}, AB),
        ("9,a,b,2\n9,b,c,3", {"columns": [2, 3, 4]}, AB),
        ("a:b:2\nb:c:3", {"separator": ":"}, AB),
        ("u,v,cost,length\na,b,7,2\nb,c,7,3", {"weight": "length"}, AB),
        ("u,v,year,lanes\na,b,1990,2", {"weight": None}, [("a", "b", 1)]),
        ("from,to\n1,2", {}, [(1, 2, 1)]),
        ("from,to\n7,007", {}, [("7", "007", 1)]),
        ("u,v\nv,w", {}, [("u", "v", 1), ("v", "w", 1)]),
        ("a,x\nx,y\ny,b", {}, [("a", "x", 1), ("x", "y", 1), ("y", "b", 1)]),
        ("source,target,cost\nsource,target,4", {}, [("source", "target", 4)]),
        ("1 2 5\n2 3 6\n1 3 7", {}, [(1, 2, 5), (2, 3, 6), (1, 3, 7)]),
        ('u,v,c\n"Bern, BE",#2,4\n#2,NA,1', {}, [("Bern, BE", "#2", 4), ("#2", "NA", 1)]),
        ("u,v\nNew York,Los Angeles", {}, [("New York", "Los Angeles", 1)]),
        ("u,v\né,b\nc,e\u0301", {}, [("é", "b", 1), ("c", "é", 1)]),
        ("u;v;c\na;b;1.234,5\nb;c;2.000", {}, [("a", "b", 1234.5), ("b", "c", 2000)]),
        ('u,v,c\na,b,"1,234.5"\nb,c,1\'000', {}, [("a", "b", 1234.5), ("b", "c", 1000)]),
        ("u;v;c\na;b;1,250", {"decimal": ","}, [("a", "b", 1.25)]),
        ("u;v;c\na;b;1,250", {"decimal": "."}, [("a", "b", 1250)]),
        ("u,v,c\na,b,1.250", {}, [("a", "b", 1.25)]),
    ],
)
def test_edge_lists(read, text, options, expected):
    assert edges(read(text, terminals=[], **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u,v,cost\na,b,2\nb,c", "line 3: expected 3 cells"),
        ("u,v,cost\na,b,2,5", "line 2: .*quote a cell"),
        ("u,v,cost\na,b,2\nb,c,", r"line 3: the cost of the edge \(b, c\) is missing"),
        ("a,b,x\nb,c,2", r"line 1: the cost of the edge \(a, b\) is 'x'"),
        ("a,b,\nc,d,2\nd,e,2", r"line 1: the cost of the edge \(a, b\) is missing"),
        ("New York,Boston\nBoston,Salem,2\nSalem,Lynn,2", "line 2: expected 2 cells"),
        ("u,v,cost\na,b,2\nb,c,-1", r"line 3: the edge \('b', 'c'\) has a negative"),
        ("u,v,cost\na,,2", "line 2: in 'v', an end of the edge is missing"),
        ('u,v,cost\n"a\nb",c,1\na,"b,2', "line 4: a quoted cell"),
        ("u,v,cost,length\na,b,1,2", "line 1: .*'cost' or 'length'.*--weight"),
        ("u,v,year,lanes\na,b,1990,2", "line 1: .*'year'.*--weight"),
        ("u;v;cost\na;b;950\nb;c;1.200", "line 3: .*--decimal"),
        ("u;v;cost\na;b;1,5\nb;c;1.25", "line 3: .*does not fit the decimal mark"),
        ("u,v,cost\n", "no edges"),
    ],
)
def test_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(tm.InputError, match=message):
        read(text, "edges.csv", terminals=[])


def test_other_columns_are_attributes(read):
    problem = read("u,v,cost,code,delay\na,b,2,007,0.5", terminals=["a", "b"], directed=True)
    assert list(problem.graph.edges(data=True)) == [
        ("a", "b", {"weight": 2, "code": "007", "delay": 0.5})
    ]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Y,X\n2,1.5\n4,3", {}),
        ("id,x_coord,y_coord,demand\n1,1.5,2,9\n2,3,4,9", {}),
        ("1.5,2\n3,4\n", {}),
        ("1,5 2\n3 4\n", {}),
        ("A,1.5,2\nB,3,4", {"problem": "rectilinear"}),
        ("2\n1.5 2\n3 4", {}),
        ("east,north,height\n1.5,2,7\n3,4,7", {"columns": ["east", "north"], "format": "points"}),
    ],
)
def test_points(read, text, options):
    assert read(text, **options).points == [(1.5, 2), (3, 4)]


def test_bare_integers_may_be_edges_or_points(read):
    text = "1,2\n2,3\n3,5\n"
    with pytest.raises(tm.InputError, match=r"--format\) to edges or points"):
        read(text, "bare.csv", diameter=3)
    assert read(text, "bare.csv", diameter=3, format="points").network.node_count == 3
    assert read(text, "bare.csv", diameter=3, format="edges").network.node_count == 4


def test_a_row_of_totals_is_not_a_point(read):
    with pytest.raises(tm.InputError, match=r"line 4: .*totals"):
        read("name,x,y\na,1,2\nb,3,4\nTotal,4,6")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1\n2,0", [(1, 2, 1), (2, 1, 2)]),
        ("0,1,0\n1,0,inf\n0,inf,0", [(1, 2, 1), (1, 3, 0)]),
        (",u,v\nu,99,1\nv,,99", [("u", "v", 1)]),
        ("from,b,a\na,1,-\nb,-,2", [("a", "b", 1), ("b", "a", 2)]),
        ("a,b\n0,1\n2,0", [("a", "b", 1), ("b", "a", 2)]),
        ("-,1,2\n1,-,4\n2,4,-", [(1, 2, 1), (1, 3, 2), (2, 3, 4)]),
        (",5,5\n5,,4\n5,4,", [(1, 2, 5), (1, 3, 5), (2, 3, 4)]),
        (",0,1\n0,0,4\n1,4,0", [(0, 1, 4)]),
    ],
)
def test_matrices(read, text, expected):
    problem = read(text, "costs.csv")
    assert (problem.kind, edges(problem)) == ("arborescence", expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",5,8\n5,,4\n8,4,", {}, "line 1: the first row may hold names or costs"),
        (",1,2\n,,3\n,,", {"format": "matrix"}, "line 3: an empty row may be a node"),
        ("3\n0 1 2\n1 0 3\n2 3 0", {}, "line 1: .*cost matrix, or points"),
        ("1 5 5\n2 6 0\n3 7 7\n4 0 1", {"problem": "rectilinear"}, "line 1: .*--columns"),
    ],
)
def test_what_can_be_read_two_ways_is_refused(read, text, options, message):
    with pytest.raises(tm.InputError, match=message):
        read(text, **options)


def test_half_a_matrix_serves_an_undirected_problem(read):
    assert edges(read(",a,b\na,,\nb,4,", diameter=2)) == [("a", "b", 4)]


@pytest.mark.parametrize("header", ["taxon,p,q", "Species,1,2", "name,p,q", ",1,2"])
def test_characters(read, header):
    problem = read(f"{header}\n007,0,1\nZürich,2,1", problem="monotone")
    assert (problem.names, problem.points) == (["007", "Zürich"], [(0, 1), (2, 1)])
