"""PHYLIP's matrices of distances, in each layout."""

import random
from itertools import combinations, product

import pytest

import treemip as tm
from support.instances import edges

LAYOUTS = {
    "square": lambda row, column: True,
    "lower": lambda row, column: column < row,
    "lower with diagonal": lambda row, column: column <= row,
    "upper": lambda row, column: column > row,
    "upper with diagonal": lambda row, column: column >= row,
}
# How a taxon's number becomes its name, and the name its place in the line.
NAMES = {
    "short": ("iso{}", "{} "),
    "long": ("Salmonella_enterica;size={}", "{} "),
    "numbers": ("10{}", "{:10}"),
    "ten wide, with a number": ("strain {}", "{:10}"),
    "touching the distances": ("Isolate_A{}", "{}"),
    "with spaces, then a tab": ("Ward B bed {}", "{}\t"),
    "with spaces": ("Mus musculus n{}", "{} "),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("naming", NAMES)
def test_each_layout(saved, caplog, layout, naming):
    rng, (pattern, placed) = random.Random(layout + naming), NAMES[naming]
    text, expected = "", []
    for size, per_line in [(2, 9), (3, 9), (4, 2), (7, 3), (7, 9)]:
        names = [pattern.format(taxon + 1) for taxon in range(size)]
        far = {pair: rng.choice([0, 1, 2.5, 12]) for pair in combinations(range(size), 2)}
        text += f"   {size}\n"
        for row, name in enumerate(names):
            columns = [column for column in range(size) if LAYOUTS[layout](row, column)]
            words = [f"{far.get((min(row, c), max(row, c)), 0):.4f}" for c in columns]
            parts = [" ".join(words[at : at + per_line]) for at in range(0, len(words), per_line)]
            text += placed.format(name) + "\n ".join(parts) + "\n"
        expected.append([(names[u], names[v], distance) for (u, v), distance in far.items()])
    problems = tm.read_all(saved(text, "outfile.phy"))
    assert [[(str(u), str(v), c) for u, v, c in edges(p)] for p in problems] == expected
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("3\na\nb 1\nc 5 2\n", "outfile"),
        ("3\na\t0\t1\t5\nb\t1\t0\t2\nc\t5\t2\t0\n", "mash.txt"),
        ("3\n1 0 1 5\n2 1 0 2\n3 5 2 0\n", "outfile"),
        ("3\n1\n2 1\n3 5 2\n", "run.dist"),
        ("3,,\na,,\nb,1,\nc,5,2\n", "sheet.phy"),
        ("3\na\nb 1,0\nc 5,0 2,0\n", "run.phy"),
        ("3\na\nb\n 1\nc\n 5 2\n", "run.phy"),
    ],
)
def test_content_or_suffix_tells_the_format(read, text, name):
    assert tm.solve(read(text, name)).cost == 3


@pytest.mark.parametrize("mark", ["-1.000000", "NA", "nan", "inf"])
def test_an_unknown_distance_is_no_edge(read, caplog, mark):
    text = f"3\na\nb {mark}\nc 5 2\n"
    assert tm.solve(read(text, missing=-1)).cost == 7
    assert not caplog.text
    assert tm.solve(read(text)).cost == 7
    assert "gives no edge, as between 'a' and 'b'" in caplog.text


def test_what_is_no_matrix_of_distances_is_told(read, caplog):
    assert read("2\na 0 1\nb 3 0\n").network.directed
    assert "not symmetric" in caplog.text
    read("2\na 100 97\nb 97 100\n")
    assert "similarities" in caplog.text


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("gap", [" ", "\t", "    "])
def test_a_damaged_distance_never_becomes_part_of_a_name(read, layout, gap):
    damages = [["#DIV/0!"], []] + [["about", "7"]] * (gap != " ")  # `a about` could be a name
    for far, damage in product(["7", "1250.5"], damages):
        cells = [(u, v) for u, v in product(range(3), repeat=2) if LAYOUTS[layout](u, v)]
        for damaged in cells:
            rows = [[name] for name in "abc"]
            for u, v in cells:
                rows[u] += damage if (u, v) == damaged else ["0" if u == v else far]
            with pytest.raises(tm.InputError, match=r"line \d: "):
                print(edges(read("3\n" + "\n".join(map(gap.join, rows)), "run.phy")), rows)


def test_a_matrix_that_is_cut_short_is_refused(data, read):
    text = (data / "isolates.dist").read_text()
    for length in range(6, text.rindex("0.0")):
        with pytest.raises(tm.InputError, match=r"line \d: "):
            read(text[:length], "isolates.dist")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Ward_B1", "Ward_A1", "line 4: 'Ward_A1' is on line 2 too"),
        ("2.0  14.0", "2.0", "line 4: 'Ward_B1' has 4 distances, not 5"),
        ("2.0  14.0", "2.0 14.0 1", "line 4: 'Ward_B1' has 6 distances, not 5"),
        ("2.0  14.0", "2.0 far", "line 4: the distance 'far' is not a number"),
        ("13.0   0.0\n", "13.0 0.0\nLab 1 1 1 1 1", "line 7: expected the end after 5 taxa"),
        ("    5", "10001", "line 1: 10,001 taxa pass the limit"),
    ],
)
def test_errors_name_the_line(edited, old, new, message):
    with pytest.raises(tm.InputError, match=message):
        edited("isolates.dist", (old, new))
