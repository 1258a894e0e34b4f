// Simulated annealing over the nodes of a tree in an undirected graph, which is always their
// minimum spanning tree. It walks the plateaus on which local search stops.
#pragma once

#include "steiner/core/context.hpp"
#include "steiner/core/digraph.hpp"

namespace treemip::steiner {

// Returns the nodes of a tree whose costs less weights are low. It starts from the arcs, which lead
// away from the root, keeps the root and the required nodes, and cools over so much work.
// Each thread does so with a tree of its own, as short runs find less.
Flags anneal_nodes(const Digraph& graph, const std::vector<Cost>& weights, const Flags& required,
                   int root, const std::vector<int>& arcs, std::int64_t work, Context& context);

}  // namespace treemip::steiner
