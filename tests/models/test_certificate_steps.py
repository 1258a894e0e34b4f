"""The checker's bypasses, reductions and tables: each is refused where it would lose a tree."""

import random
from contextlib import suppress
from itertools import combinations, product

import pytest

from treemip.models.core.certificate.checker import (
    FORMAT,
    InvalidCertificate,
    Statement,
    proven_bound,
)

EMPTY = {"hills": [], "balances": [], "limits": []}
# Node 1 leads cheaply to the terminals 2 and 3. The optimum is 4, and 7 without it.
FORK = Statement(4, [(0, 1, 2), (1, 2, 1), (1, 3, 1), (0, 2, 3), (0, 3, 4)], True, [0, 2, 3])
FORK_TABLE = [[3, 1, 0, 9], [3, 1, 9, 0], [4, 2, 9, 9]]
# These charge 4 in all for the arc into node 1. The sum is 4, and 6 without that node.
OVERPAID = {**EMPTY, "hills": [[2, [1, 2], [2, 1]], [3, [1, 3], [2, 1]]]}


def check(statement, bound, steps, version=2):
    header = {"format": FORMAT, "version": version, "root": statement.terminals[0], "scale": 1}
    return proven_bound(statement, {**header, "bound": bound, "steps": steps})


def accepts(statement, bound, steps):
    """Whether the steps hold so far, whatever cases they leave open."""
    try:
        check(statement, bound, steps)
    except InvalidCertificate as error:
        return "has no leaf" in str(error)
    return True


def reduction(keep=range(5), need=(), leaf=OVERPAID):
    return {**leaf, "keep": list(keep), "need": list(need)}


def table(row=0, column=0, entry=3, unit=1):
    rows = [list(each) for each in FORK_TABLE]
    rows[row][column] = entry
    return {"unit": unit, "table": rows}


def test_each_step_holds_up_to_its_exact_limit():
    assert check(FORK, 4, [table()]) == 4
    assert accepts(FORK, 6, [reduction(need=[1])])
    assert not accepts(FORK, 7, [reduction(need=[1])])
    assert accepts(FORK, 5, [reduction(keep=[0, 1, 2, 3])])
    assert not accepts(FORK, 6, [reduction(keep=[0, 1, 2, 3])])


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([reduction(keep=[1, 2, 3, 4])], "rules out more"),
        ([reduction(need=[0])], "rules out more"),
        ([reduction(need=[1], leaf=EMPTY)], "rules out more"),
        ([reduction()], "has no leaf"),
        ([reduction(), EMPTY], "step 1: it falls short"),
        ([reduction(keep=[-1])], "negative"),
        ([reduction(keep=[5])], "out of range"),
        ([reduction(need=[True])], "not whole"),
        ([{**EMPTY, "keep": []}], "unknown"),
        ([{"node": 1}, reduction(keep=[], need=[1]), EMPTY], "decides a node again"),
        ([{"node": 1}, reduction(keep=[]), EMPTY, EMPTY], "step 3: it falls short"),
        ([{**EMPTY, "hills": [[2, [0, 2], [9]]]}], "holds the root"),
        ([{**EMPTY, "hills": [[2, [1, 2], [9, -1]]]}], "negative"),
        ([{**EMPTY, "hills": [[2, [2], [9], []]]}], "too many parts"),
        ([table()], "falls short"),
        ([table(0, 2, 1)], "lone terminal"),
        ([table(2, 0, 5)], "dearer than an arc"),
        ([table(2, 1, 3)], "dearer than its two parts"),
        ([table(2, 3, 10)], "dearer than its two parts"),
        ([table(unit=2)], "dearer than an arc"),
        ([table(unit=0)], "no unit"),
        ([table(entry=2**64)], "out of range"),
        ([{"unit": 1, "table": FORK_TABLE[:2]}], "wrong shape"),
        ([{"unit": 1, "table": [row[:3] for row in FORK_TABLE]}], "wrong shape"),
    ],
)
def test_a_wrong_step_is_refused(steps, reason):
    with pytest.raises(InvalidCertificate, match=reason):
        check(FORK, 5, steps)


@pytest.mark.parametrize("step", [table(), reduction(leaf=EMPTY), OVERPAID, {"bypass": []}])
def test_version_1_has_none_of_them(step):
    assert accepts(FORK, 2, [step])
    with pytest.raises(InvalidCertificate, match=r"unknown|too many parts"):
        check(FORK, 2, [step], version=1)


@pytest.mark.parametrize("cost", [1, 63, 64, 127, 128, 255, 256, 2**62])
@pytest.mark.parametrize("root", range(3))
def test_the_entries_of_a_row_do_not_spill_into_each_other(cost, root):
    sinks = sorted({0, 1, 2} - {root})
    star = Statement(3, [(root, sink, cost) for sink in sinks], True, [root, *sinks])

    def with_last(entry):
        rows = [[cost * (node != sink) for node in range(3)] for sink in sinks]
        rows.append([entry if node == root else cost for node in range(3)])
        return [{"unit": 1, "table": rows}]

    assert accepts(star, 1, with_last(1)) and accepts(star, 2 * cost, with_last(2 * cost))
    with pytest.raises(InvalidCertificate, match="dearer"):
        check(star, 1, with_last(2 * cost + 1))


def random_statement(rng):
    """With loops, parallel edges, ties and zero costs."""
    ends = [(rng.randrange(node), node) for node in range(1, 5)]
    ends += [(rng.randrange(5), rng.randrange(5)) for _ in range(4)]
    edges = [(tail, head, rng.randrange(4)) for tail, head in ends]
    limits = [({edge: rng.randrange(3) for edge in range(8)}, 4)] * (rng.random() < 0.3)
    return Statement(5, edges, rng.random() < 0.5, [0, *rng.sample(range(1, 5), 2)], limits)


def arcs_of(statement):
    backwards = [(head, tail, cost) for tail, head, cost in statement.edges]
    return statement.edges + ([] if statement.directed else backwards)


def trees_of(statement):
    """The cost, arcs and nodes of each tree from node 0 whose leaves are terminals."""
    arcs, terminals = arcs_of(statement), set(statement.terminals)
    entering = [[None, *(a for a, arc in enumerate(arcs) if arc[1] == v)] for v in range(1, 5)]
    for choice in product(*entering):
        used, nodes = [arc for arc in choice if arc is not None], {0}
        for _ in used:
            nodes |= {arcs[arc][1] for arc in used if arcs[arc][0] in nodes}
        inner = {arcs[arc][0] for arc in used}
        fits = all(sum(by[arc % 8] for arc in used) <= most for by, most in statement.limits)
        if len(nodes) == len(used) + 1 and nodes - inner <= terminals <= nodes and fits:
            yield sum(arcs[arc][2] for arc in used), set(used), nodes


def random_leaf(rng, statement):
    def hill(sink):
        others = rng.sample(sorted({1, 2, 3, 4} - {sink}), rng.randrange(4))
        return [sink, [*others, sink], [rng.choice([0, 0, 1, 2]) for _ in range(len(others) + 1)]]

    inner = sorted({1, 2, 3, 4} - set(statement.terminals))
    return {
        "hills": [hill(sink) for sink in statement.terminals[1:] + inner[: rng.randrange(2)]],
        "balances": [[node, 1] for node in inner if rng.random() < 0.3],
        "limits": [[0, rng.randrange(2)] for _ in statement.limits],
    }


def test_no_reduction_loses_a_tree_below_the_bound():
    """A forger takes all that the checker allows, step after step."""
    removed = required = 0
    for rng in map(random.Random, range(150)):
        statement = random_statement(rng)
        if not (trees := list(trees_of(statement))):
            continue
        bound = min(cost for cost, _, _ in trees) + rng.choice([1, 1, 2])
        steps, keep, held = [], set(range(len(arcs_of(statement)))), set(statement.terminals)
        for _ in range(3):
            leaf = random_leaf(rng, statement)
            assert not accepts(statement, bound, [*steps, leaf])
            gone = {
                a
                for a in keep
                if accepts(statement, bound, [*steps, reduction(keep - {a}, (), leaf)])
            }
            need = {
                v
                for v in set(range(5)) - held
                if accepts(statement, bound, [*steps, reduction(keep, [v], leaf)])
            }
            keep, held = keep - gone, held | need
            removed, required = removed + len(gone), required + len(need)
            steps.append(reduction(keep, need, leaf))
        assert all(arcs <= keep and held <= nodes for cost, arcs, nodes in trees if cost < bound)
    assert removed > 500 and required > 10


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([{"bypass": [1]}], "node 1 has more than two neighbours"),
        ([{"bypass": [2]}], "a terminal is bypassed"),
        ([{"bypass": [1, 1]}], "twice"),
        ([{"bypass": [4]}], "out of range"),
        ([{"bypass": []}], "has no leaf"),
        ([{"arc": 1}, {"bypass": []}], "step 1: only the first step may be a bypass"),
    ],
)
def test_a_wrong_bypass_is_refused(steps, reason):
    with pytest.raises(InvalidCertificate, match=reason):
        check(FORK, 5, steps)


def test_a_bypass_keeps_the_optimum():
    passed = 0
    for rng in map(random.Random, range(300)):
        statement = random_statement(rng)._replace(limits=())
        inner = rng.sample(sorted({1, 2, 3, 4} - set(statement.terminals)), 2)
        if not accepts(statement, 1, [bypass := {"bypass": inner}]):
            continue
        optimum, passed = min(cost for cost, _, _ in trees_of(statement)), passed + 1
        # Three terminals are left, and one cut around both sinks makes the bound exact.
        sinks = statement.terminals[1:]
        leaves = [{**EMPTY, "hills": [[sinks[0], sinks, [weight]]]} for weight in range(13)]
        assert any(accepts(statement, optimum, [bypass, leaf]) for leaf in leaves)
        assert not any(accepts(statement, optimum + 1, [bypass, leaf]) for leaf in leaves)
    assert passed > 80


def test_a_table_has_no_column_for_a_node_with_only_loops_and_arcs_to_the_root():
    statement = Statement(3, [(0, 2, 4), (1, 0, 1), (1, 1, 0)], True, [0, 2])
    assert check(statement, 4, [{"unit": 1, "table": [[4, 0]]}]) == 4
    assert not accepts(statement, 4, [{"unit": 1, "table": [[4, 0, 0]]}])


def forged_steps(rng, statement, bound):
    """Steps of mixed kinds, each of which the checker allows after those before it."""
    arcs, steps = range(len(arcs_of(statement))), []

    def take(step):
        if allowed := accepts(statement, bound, [*steps, step]):
            steps.append(step)
        return allowed

    take({"bypass": rng.sample(sorted({1, 2, 3, 4} - set(statement.terminals)), rng.randrange(3))})
    for _ in range(8):
        if take(leaf := random_leaf(rng, statement)):
            continue
        if rng.random() < 0.6:
            take(rng.choice([{"node": rng.randrange(5)}, {"arc": rng.choice(arcs)}]))
            continue
        keep = set(arcs)
        for arc in arcs:
            if accepts(statement, bound, [*steps, reduction(keep - {arc}, (), leaf)]):
                keep.remove(arc)
        if not take(reduction(keep, [rng.randrange(5)], leaf)):
            take(reduction(keep, (), leaf))
    for _ in range(20):
        take(random_leaf(rng, statement))
    return steps


def test_mixed_steps_prove_the_optimum_at_most():
    proved = 0
    for rng in map(random.Random, range(60)):
        statement = random_statement(rng)
        if optimum := min((cost for cost, _, _ in trees_of(statement)), default=0):
            with pytest.raises(InvalidCertificate, match="has no leaf"):
                check(statement, optimum + 1, forged_steps(rng, statement, optimum + 1))
            with suppress(InvalidCertificate):
                proved += check(statement, optimum, forged_steps(rng, statement, optimum)) > 0
    assert proved > 10


def exact_table(statement, scale):
    """By trying each set of arcs."""
    arcs, sinks = arcs_of(statement), sorted(statement.terminals[1:])
    rows = [[99 * scale] * 5 for _ in range(3)]
    usable = [arc for arc in arcs if arc[1] != 0]
    for start, size in product(range(5), range(5)):
        for used in combinations(usable, size):
            nodes = {start}
            for _ in used:
                nodes |= {head for tail, head, _ in used if tail in nodes}
            for row, members in zip(rows, ([sinks[0]], [sinks[1]], sinks), strict=True):
                if nodes.issuperset(members):
                    row[start] = min(row[start], scale * sum(cost for _, _, cost in used))
    return rows


@pytest.mark.parametrize("scale", [1, 127, 2**40])
def test_a_table_proves_the_optimum_and_no_raised_entries_prove_more(scale):
    for rng in map(random.Random, range(12)):
        statement = random_statement(rng)._replace(limits=())
        optimum = scale * min(cost for cost, _, _ in trees_of(statement))
        rows = exact_table(statement, scale)
        statement = statement._replace(edges=[(u, v, scale * c) for u, v, c in statement.edges])
        assert check(statement, optimum, [{"unit": 1, "table": rows}]) == optimum
        for _ in range(60):
            raised = [[x + (rng.random() < 0.7) * (x > 0) for x in row] for row in rows]
            raised[2] = [x + 1 for x in rows[2]] if rng.random() < 0.5 else raised[2]
            assert not accepts(statement, optimum + 1, [{"unit": 1, "table": raised}])
