// The dynamic programme over a decomposition of small width. Its states are the partitions that
// forests make of a boundary. They are pruned by a dual bound, by exchanges and by rank.
#pragma once

#include "steiner/treewidth/decomposition.hpp"
#include "steiner/treewidth/multipliers.hpp"

namespace treemip::steiner {

struct PartitionLimits {
  Cost budget;  // the costliest tree sought
  // It gives up once it foresees `work` more ahead than it has behind, or has done three times
  // `work`. A forecast knows little of what a tight bound will prune, so during `trial` none
  // counts.
  std::int64_t work, trial;
  std::int64_t bytes;
};

struct PartitionOutcome {
  bool finished = false;   // then the tree is optimal, or there is none within the budget
  std::vector<int> edges;  // of the tree, if there is one
};

// Of the edges that have an arc that is not banned. Empty if it looks too wide for the limits, and
// also for a digraph or if an edge costs nothing, where the programme does not apply.
Decomposition decompose_within(const Digraph& graph, int root, const Flags& banned,
                               const PartitionLimits& limits, Context& context);

// The decomposition must be for the root and the banned arcs of the multipliers.
PartitionOutcome solve_by_partitions(const Decomposition& branches, const Multipliers& multipliers,
                                     const PartitionLimits& limits, Context& context);

}  // namespace treemip::steiner
