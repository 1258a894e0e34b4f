// An order in which to eliminate the nodes of a Laplacian, so that its factor is sparse.
#pragma once

#include <array>

#include "steiner/core/context.hpp"
#include "steiner/core/cost.hpp"

namespace treemip::steiner {

using Ends = std::array<int, 2>;

struct Ordering {
  std::vector<int> position;  // of each node; the root is the last
  int eliminated;             // the nodes from this position on would fill the factor
};

// By minimum degree. No node is eliminated that has more than `max_degree` neighbours by then.
Ordering order_for_elimination(int node_count, const std::vector<Ends>& edges, int root,
                               int max_degree, Context& context);

}  // namespace treemip::steiner
