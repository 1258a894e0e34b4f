"""Seeded random Steiner problems, and an oracle that tries every split of the terminals."""

import os
import random
from functools import cache
from itertools import combinations

import numpy as np

import treemip as tm
from treemip.models.core.network import Network
from treemip.solvers.core.run import Run
from treemip.solvers.steiner.engine import exact
from treemip.solvers.steiner.engine.reductions import ignore

FIRST_SEED = int(os.environ.get("TREEMIP_FIRST_SEED", 0))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("TREEMIP_SWEEP", 400)))

COSTS = [
    lambda rng: 1,
    lambda rng: rng.randint(0, 2),
    lambda rng: rng.randint(1, 4),
    lambda rng: rng.randint(1, 100),
    lambda rng: rng.randint(90, 110),
    lambda rng: 2**46 + rng.randint(0, 3),
    lambda rng: rng.randint(0, 30) / 10,
    lambda rng: rng.randint(1, 6) / 7,
    lambda rng: (1 + rng.random()) * 1e-30,
    lambda rng: 10 ** rng.uniform(-3, 20),
]


def scattered(rng):
    count = rng.randint(3, 24)
    edges = [(rng.randrange(v), v) for v in range(1, count)]
    extra = rng.randint(0, rng.choice([1, 2, 4]) * count)
    edges += [(rng.randrange(count), rng.randrange(count)) for _ in range(extra)]
    return count + rng.randint(0, 1), edges, [0, *rng.sample(range(count), min(count, 7))]


def grid(rng):
    width, count = (width := rng.randint(3, 6)), width * rng.randint(3, 6)
    edges = [(v - 1, v) for v in range(count) if v % width]
    edges += [(v - width, v) for v in range(width, count)]
    return count, edges, [0, *rng.sample(range(count), 7)]


def covering(rng):
    """Set covers, whose LP has a gap."""
    sets, elements = rng.randint(4, 12), rng.randint(4, 7)
    members = range(sets + 1, sets + 1 + elements)
    edges = [(0, s) for s in range(1, sets + 1)]
    edges += [(s, e) for s in range(1, sets + 1) for e in rng.sample(members, rng.randint(2, 3))]
    edges += [(rng.randint(1, sets), e) for e in members]
    return sets + 1 + elements, edges, [0, *members]


def cube(rng):
    edges = [(v ^ bit, v) for v in range(32) for bit in (1, 2, 4, 8, 16) if v & bit]
    return 32, edges, [0, *rng.sample([v for v in range(32) if v.bit_count() % 2 == 0], 7)]


def chained(rng):
    """Dense pieces that share one node each."""
    edges, count = [], 1
    for _ in range(rng.randint(2, 4)):
        piece = [rng.randrange(count), *range(count, count + rng.randint(2, 6))]
        edges += [(u, v) for u, v in combinations(piece, 2) if u == piece[0] or rng.random() < 0.7]
        count += len(piece) - 1
    return count, edges, [0, *rng.sample(range(count), min(count, 7))]


@cache
def case(seed):
    """A feasible problem and its optimum."""
    rng = random.Random(seed)
    shape = rng.choice([scattered, scattered, grid, covering, cube, chained])
    count, edges, required = shape(rng)
    required = required[: rng.choice([3, 5, 8, 8, 8])]
    directed, cost = rng.random() < 0.35, rng.choice(COSTS)
    if directed:
        share = rng.choice([0, 0.5, 1])
        edges += [(v, u) for u, v in edges if rng.random() < share]
    dearer = rng.choice([0, 0, 1])  # edges at terminals that cost more defeat the distance tests
    costs = [cost(rng) * (1 + dearer * (u in required or v in required)) for u, v in edges]
    names = rng.sample(range(count), count)
    tails, heads = np.array(names)[np.array(edges).T]
    network = Network.from_arrays(tails, heads, costs, directed=directed, node_count=count)
    problem = tm.SteinerTree(network, [names[node] for node in required], names[0])
    return problem, optimum(problem)


@cache
def many_terminals(seed, sizes=(12, 30)):
    """A partial k-tree with few Steiner nodes, and the best spanning tree over any of them."""
    rng = random.Random(seed)
    width, count, cost = rng.randint(3, 7), rng.randint(*sizes), rng.choice(COSTS)
    steiner = rng.sample(range(count), 8)
    bags, edges = [list(range(width))], [(v - 1, v) for v in range(1, width)]
    for node in range(width, count):
        bag = rng.choice(bags[-3:]).copy()
        others = [v for v in bag if (v in steiner) != (node in steiner)] or bag[:1]
        edges += [(v, node) for v in {*rng.sample(others, min(len(others), 3)), rng.choice(bag)}]
        bag[rng.choice([i for i, v in enumerate(bag) if v not in steiner or i == 0])] = node
        bags.append(bag)
    costs = [cost(rng) * (1 if u in steiner or v in steiner else 2) for u, v in edges]
    network = Network.from_arrays(*zip(*edges, strict=True), costs, node_count=count)
    terminals = [v for v in range(count) if v not in steiner]
    by_cost = sorted(zip(costs, edges, strict=True))

    def spanning_cost(chosen):
        part = {v: {v} for v in [*terminals, *chosen]}
        total = 0
        for price, (u, v) in by_cost:
            if u in part and v in part and part[u] is not part[v]:
                total += price
                part.update(dict.fromkeys(both := part[u] | part[v], both))
        return total if len(part[terminals[0]]) == len(part) else float("inf")

    subsets = ([v for i, v in enumerate(steiner) if mask >> i & 1] for mask in range(256))
    return tm.SteinerTree(network, terminals), min(map(spanning_cost, subsets))


def under_tightest_budget(instance):
    """Leave an optimal tree to be found, and no room for a bound that is too high."""
    solved = instance.fork()
    exact.solve_exactly(solved, Run(), ignore)
    instance.cut_off(solved.upper + (1 + solved.step % 2) * solved.step)


def optimum(problem):
    network, (root, *terminals) = problem.network, problem.required_ids
    far = 2**60 if network.integral else np.inf
    distance = np.full((network.node_count,) * 2, far, dtype=network.costs.dtype)
    tails, heads, edges = network.arcs()
    np.minimum.at(distance, (tails, heads), network.costs[edges])
    np.fill_diagonal(distance, 0)
    for middle in range(network.node_count):
        distance = np.minimum(distance, distance[:, [middle]] + distance[[middle]])
    best = np.zeros((1 << len(terminals), network.node_count), dtype=distance.dtype)
    for subset in range(1, len(best)):
        if subset.bit_count() == 1:
            best[subset] = distance[:, terminals[subset.bit_length() - 1]]
        else:
            parts = _proper_parts(subset)
            forks = (best[parts] + best[subset - parts]).min(axis=0)
            best[subset] = np.minimum((distance + forks).min(axis=1), far)
    return best[-1, root].item()


@cache
def _proper_parts(subset):
    return np.array([part for part in range(1, subset) if part & subset == part])
