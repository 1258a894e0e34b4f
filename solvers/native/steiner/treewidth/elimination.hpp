// Greedy elimination orderings. Each stands for a tree decomposition.
#pragma once

#include "steiner/core/context.hpp"
#include "steiner/core/digraph.hpp"

namespace treemip::steiner {

enum class Greedy { kMinDegree, kMinFill };

// For the edges given by one arc each. The root comes last, and ties are broken at random. The
// order is empty if it would be wider than `max_width`.
std::vector<int> elimination_order(const Digraph& graph, const std::vector<int>& arcs, int root,
                                   Greedy rule, int max_width, Context& context);

}  // namespace treemip::steiner
