// Distances from one node, and to the few nearest terminals. Once the solve is stopped, the paths
// found are real but may not be the shortest.
#pragma once

#include "steiner/core/context.hpp"
#include "steiner/core/digraph.hpp"

namespace treemip::steiner {

struct Source {
  int node;
  Cost distance;
};

// Distances beyond `limit` are given as kInfinity.
std::vector<Cost> distances_from(const Digraph& graph, const std::vector<Cost>& cost,
                                 const std::vector<Source>& sources, Cost limit, Context& context);

// The nodes that the sources reach, breadth first, and the depth of each. It ends once it has
// `limit` nodes. The depths must be kNone at the start.
std::vector<int> search_breadth_first(const Digraph& graph, std::vector<int> sources,
                                      std::vector<int>& depth, int limit);

struct Nearest {
  Cost distance = kInfinity;
  int base = kNone;  // the node where the path ends
  int arc = kNone;   // its first arc
};

// For each node the shortest paths to `depth` different bases. No path runs through a base.
class NearestBases {
 public:
  struct Query {
    int depth = 1;
    Cost limit = kInfinity - 1;
    int avoided = kNone;  // a node that is neither a base nor on any path
  };

  NearestBases(const Digraph& graph, const std::vector<Cost>& cost, const std::vector<int>& bases,
               Query query, Context& context);

  int depth() const { return depth_; }
  const Nearest& at(int node, int rank = 0) const {
    return table_[std::size_t(node) * depth_ + rank];
  }
  Nearest& at(int node, int rank = 0) { return table_[std::size_t(node) * depth_ + rank]; }

 private:
  int depth_;
  std::vector<Nearest> table_;
};

}  // namespace treemip::steiner
