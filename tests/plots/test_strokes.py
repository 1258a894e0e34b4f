"""Widths and colours by column, in pictures and on the web map."""

import json
import re
from html.parser import HTMLParser

import networkx as nx
import pytest
from matplotlib.colors import to_hex

import treemip as tm
from support.graphs import graph_of
from support.planning import planned
from treemip.plots.style import number

SIZES = {"thin": (2, 1), "thick": (9, 3)}
FORK = graph_of("1-2:1 2-3:2 2-4:4 1-5:8")


@pytest.fixture(scope="module")
def result():
    return tm.solve(tm.CapacitatedTree(FORK, {3: 1, 4: 2, 5: 1}, 1, sizes=SIZES))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def looks(figure):
    return [(to_hex(p.get_edgecolor()), p.get_linewidth()) for p in figure.axes[0].patches]


def test_width_follows_the_load_and_colour_the_size(result):
    figure = tm.plot(result, width="load", color="size")
    drawn = dict(zip((edge[:2] for edge in result.edges), looks(figure), strict=True))
    assert drawn[1, 2][1] > drawn[2, 4][1] > drawn[2, 3][1] == drawn[1, 5][1]
    assert drawn[1, 2][0] != drawn[2, 4][0] == drawn[2, 3][0] == drawn[1, 5][0]
    assert legend(figure)[:2] == ["size thin", "size thick"] and "load 3" in legend(figure)


def test_feeders_have_colours_unless_one_is_given(result):
    assert legend(tm.plot(result))[:2] == ["feeder 2", "feeder 5"]
    assert set(looks(tm.plot(result, color="red", width=4))) == {("#ff0000", 4)}


@pytest.mark.parametrize("problem", [planned("rectilinear", 1), planned("steiner", 1, 30, 13)])
def test_wires_and_large_graphs(problem):
    figure = tm.plot(tm.solve(problem), color="distance", width="cost", background=True)
    lines = [line for line in figure.axes[0].lines if line.get_zorder() >= 2]
    assert len({(line.get_color(), line.get_linewidth()) for line in lines}) > 5
    assert legend(figure)[0].startswith("distance ") and "tree" not in legend(figure)


def test_bad_requests(result, tmp_path):
    with pytest.raises(tm.InputError, match=r"one of the columns parent, child.*not 'lod'"):
        tm.plot(result, width="lod")
    with pytest.raises(tm.InputError, match="are for the tree of a Result"):
        tm.plot(result.problem, color="feeder")
    with pytest.raises(tm.InputError, match="shows one Result"):
        tm.plot([result, result], tmp_path / "map.html")


def test_large_numbers_are_grouped():
    result = tm.solve(tm.SteinerTree(graph_of("1-2:10559400.37"), [1, 2]))
    assert tm.plot(result).axes[0].get_title("left") == "Optimal tree, cost 10,559,400"
    shown = list(map(number, (1234, 12345.678, -194278, 0.00012, 1e20)))
    assert shown == ["1234", "12,345.7", "−194,278", "0.00012", "1e+20"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], path.read_text(encoding="utf-8")
        self.feed(self.text)
        self.rows = [
            dict(r) for r in json.loads(re.search('id="rows">(.*)</script>', self.text)[1])
        ]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))


def test_the_page_holds_the_tree_and_its_figures(result, tmp_path):
    tm.plot(result, tmp_path / "map.html")
    page = Page(tmp_path / "map.html")
    shapes = [int(given["data-row"]) for tag, given in page.tags if tag == "g"]
    assert [page.rows[row].get("child") for row in shapes] == ["2", "5", "3", "4", *[None] * 4]
    assert page.rows[0].items() >= {"load": "3", "size": "thick", "cost": "3"}.items()
    assert not [given for _, given in page.tags if {"src", "href"} & given.keys()]


def test_a_street_map_comes_last_and_lies_under_the_tree(data, tmp_path):
    result = tm.solve(tm.read(data / "village.geojson", geographic=True))
    for name in ("map.html", "again.html"):
        tm.plot(result, tmp_path / name)
    text = Page(tmp_path / "map.html").text
    assert text == Page(tmp_path / "again.html").text
    assert text.index("</svg>") < text.index("<link") < text.index("<script src")
    (south, west), (north, east) = json.loads(re.search(r"layOver\(streets, (\[.*)\);", text)[1])
    assert 59.99 < south < 60 < north < 60.01 and 9.99 < west < 10 < east < 10.01


def test_text_stays_text(tmp_path):
    text, tags = "</script><img src=x onerror=alert(1)> {{7*7}} $title <!--", []
    for name in ("plain", text):
        graph = nx.Graph([(name, "b", {"weight": 1, name: name})], crs="epsg:4326")
        nx.set_node_attributes(graph, {name: (10, 60), "b": (10.1, 60)}, "pos")
        result = tm.solve(tm.SteinerTree(graph, [name], "b", name=name))
        tm.plot(result, tmp_path / "map.html", title=name, color=name)
        page = Page(tmp_path / "map.html")
        assert page.rows[0][name] == page.rows[0]["child"] == name
        tags.append([tag for tag, _ in page.tags])
    assert tags[0] == tags[1]


@pytest.mark.parametrize("kind", ["rectilinear", "monotone", "forest", "edge weights"])
def test_other_problems_have_a_page(kind, tmp_path):
    tm.plot(result := tm.solve(planned(kind, 1)), tmp_path / "map.html")
    assert sum("feeder" in row for row in Page(tmp_path / "map.html").rows) == len(result.edges)


def test_an_empty_title_leaves_the_heading_out(tmp_path):
    tm.plot(tm.solve(tm.SteinerTree(FORK, [3], 1)), tmp_path / "map.html", title="")
    assert "<h1></h1>" in Page(tmp_path / "map.html").text


def test_a_design_and_a_result_with_no_tree(tmp_path):
    problem = tm.SteinerTree(FORK, [3], 1, max_distance=2)
    for thing, title in [
        (tm.solve(problem), "No tree"),
        (tm.evaluate(problem, [(1, 2), (2, 3)]), "Design of cost 3, 1 violation"),
    ]:
        assert tm.plot(thing, tmp_path / "map.html").axes[0].get_title("left") == title
        assert f"<h1>{title}</h1>" in Page(tmp_path / "map.html").text
