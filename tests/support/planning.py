"""Problems of every class, large enough for a search to report several trees."""

import random

import networkx as nx

import treemip as tm


def streets(seed, side=5, kind=nx.Graph):
    """A grid with random lengths, which are fractions for every third seed."""
    rng = random.Random(seed)
    graph = kind(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)))
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(0, 20) * (0.37 if seed % 3 == 2 else 1)
    return graph


def makers(seed, side=5):
    """By name, functions of a graph from `streets` and of its customers. The root is 0."""
    rng, nodes = random.Random(seed), range(side * side)
    values = {node: rng.randint(5, 40) for node in nodes}
    signed = {node: rng.randint(-9, 3) for node in nodes}

    def prizes(customers):
        return {node: values[node] for node in customers}

    def points(customers, axes=2):
        return [
            tuple(values[(node + axis) % len(nodes)] for axis in range(axes)) for node in customers
        ]

    def far(graph):
        return 1.1 * max(nx.single_source_dijkstra_path_length(graph, 0).values())

    def gains(graph):
        return {(u, v): 4 - w // 2 for u, v, w in graph.edges(data="weight")}

    sizes = {"thin": (2, 2), "thick": (9, 3)}
    return {
        "steiner": lambda g, c: tm.SteinerTree(g, c, 0),
        "digraph": lambda g, c: tm.SteinerTree(g.to_directed(), c),
        "roots": lambda g, c: tm.SteinerTree(g, c, roots=[0, nodes[-1]]),
        "node costs": lambda g, c: tm.SteinerTree(g, c, 0, node_costs=values),
        "groups": lambda g, c: tm.SteinerTree(g, c[3:], groups=[c[:2], [0, c[2]]]),
        "depth": lambda g, c: tm.SteinerTree(g, c, 0, max_depth=2 * side - 2),
        "degree": lambda g, c: tm.SteinerTree(g, c, 0, max_degree=2),
        "distance": lambda g, c: tm.SteinerTree(g, c, 0, max_distance=far(g)),
        "prizes": lambda g, c: tm.PrizeCollectingTree(g, prizes(c), 0),
        "prizes anywhere": lambda g, c: tm.PrizeCollectingTree(g, prizes(c)),
        "prizes on arcs": lambda g, c: tm.PrizeCollectingTree(g.to_directed(), prizes(c)),
        "budget": lambda g, c: tm.PrizeCollectingTree(g, prizes(c), 0, budget=50),
        "subgraph": lambda g, c: tm.MaxWeightConnectedSubgraph(g, signed | prizes(c)),
        "edge weights": lambda g, c: tm.MaxWeightConnectedSubgraph(
            g, signed | prizes(c), edge_weights=gains(g)
        ),
        "forest": lambda g, c: tm.SteinerForest(g, [c[:2], c[2:4], c[4:]]),
        "spanning": lambda g, c: tm.SpanningArborescence(g.to_directed(), 0, maximize=True),
        "spanning degree": lambda g, c: tm.SpanningArborescence(g, max_degree=2),
        "spanning distance": lambda g, c: tm.SpanningArborescence(g, 0, max_distance=far(g)),
        "diameter": lambda g, c: tm.BoundedDiameterTree(g, 2 * side),
        "capacity": lambda g, c: tm.CapacitatedTree(g, dict.fromkeys(c, 1), 0, capacity=4),
        "sizes": lambda g, c: tm.CapacitatedTree(
            g, dict.fromkeys(c, 1), 0, sizes=sizes, prizes=prizes(c[:3]), max_distance=far(g)
        ),
        "rectilinear": lambda g, c: tm.RectilinearSteinerTree(points(c)),
        "monotone": lambda g, c: tm.MonotoneSteinerTree(points(c)),
    }


KINDS = list(makers(0))


def customers(seed, count=6, side=5):
    return random.Random(seed).sample(range(1, side * side - 1), count)


def planned(kind, seed, count=6, side=5):
    return makers(seed, side)[kind](streets(seed, side), customers(seed, count, side))
