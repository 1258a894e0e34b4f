// A branch decomposition: a binary tree whose leaves are the edges. The boundary of a subtree is
// the nodes that have edges both inside and outside it. The root stays on a boundary that it has
// reached.
#pragma once

#include "steiner/core/context.hpp"
#include "steiner/core/digraph.hpp"

namespace treemip::steiner {

constexpr int kMaxWidth = 32;

struct Branch {
  int left = kNone, right = kNone;
  int arc = kNone;    // of a leaf
  int first = kNone;  // the subtree is the branches from this one up to itself
  std::vector<int> boundary;
  double effort = 0;  // the work foreseen for its table, if no bound prunes
};

using Decomposition = std::vector<Branch>;  // in postorder

// Of the edges given by one arc each. The search for a good one takes a share of the effort that it
// foresees, and about `work` at most. Empty if the effort is above `max_effort`.
Decomposition decompose(const Digraph& graph, const std::vector<int>& arcs, int root,
                        std::int64_t work, double max_effort, Context& context);

}  // namespace treemip::steiner
