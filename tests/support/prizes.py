"""Seeded random problems with weights on nodes, as arrays, and an oracle that tries every set."""

from random import Random

import networkx as nx
import numpy as np

from treemip.solvers.native._steiner import INFINITY


def random_arrays(seed):
    """Weights, tails, heads, costs and required nodes."""
    rng = Random(seed)
    count = rng.randint(1, 9)
    pairs = [(rng.randrange(v), v) for v in range(1, count) if rng.random() < 0.95]
    pairs += [rng.choices(range(count), k=2) for _ in range(rng.randint(0, 2 * count))]
    cheapest, dearest = rng.choice([(0, 0), (0, 2), (2, 2), (1, 6), (4, 9)])
    lightest, heaviest = rng.choice([(-4, 4), (0, 4), (0, 12), (-9, 12)])
    share = rng.choice([0.5, 1])
    weights = [rng.randint(lightest, heaviest) * (rng.random() < share) for _ in range(count)]
    costs = [rng.randint(cheapest, dearest) for _ in pairs]
    required = rng.sample(range(count), min(count, rng.choice([0, 0, 0, 1, 1, 2, 3])))
    columns = weights, [u for u, _ in pairs], [v for _, v in pairs], costs, required
    return [np.array(column, dtype=np.int64) for column in columns]


def best_profit(weights, tails, heads, costs, required):
    """Kruskal's tree on every set of nodes."""
    edges = sorted(zip(costs.tolist(), tails.tolist(), heads.tolist(), strict=True))
    needed, best = sum(1 << node for node in required.tolist()), -INFINITY
    for chosen in range(1, 1 << len(weights)):
        if chosen & needed == needed:
            part = {v: v for v in range(len(weights)) if chosen >> v & 1}
            profit = sum(weights[list(part)].tolist())
            for cost, u, v in edges:
                if u in part and v in part and part[u] != part[v]:
                    part = {x: part[u] if name == part[v] else name for x, name in part.items()}
                    profit -= cost
            best = max(best, profit) if len(set(part.values())) == 1 else best
    return best


def assert_tree_is_real(instance, weights, tails, heads, costs, required):
    edges = instance.best_edges()
    tree = nx.MultiGraph(zip(tails[edges].tolist(), heads[edges].tolist(), strict=True))
    tree.add_node(instance.best_node)
    assert nx.is_tree(tree) and set(required.tolist()) <= set(tree)
    assert weights[list(tree)].sum() - costs[edges].sum() >= instance.best_profit
