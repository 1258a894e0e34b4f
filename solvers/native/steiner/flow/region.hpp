// The part of the graph in which a group of commodities flows. All else is merged into its root.
#pragma once

#include "steiner/flow/laplacian.hpp"

namespace treemip::steiner {

// The graph's nodes are given by their positions in the order of elimination. The region has its
// own numbers for them, in the same order, and the root is the last in both.
struct Region {
  // `all_ends` is sorted, with the lower end of each edge first.
  Region(std::vector<int> positions, const std::vector<Ends>& all_ends, int eliminated);

  int node_count() const { return count_of(nodes); }
  int number_of(int position) const;  // the root's, if it lies outside

  std::vector<int> nodes, edges;  // in the graph
  std::vector<Ends> ends;
  Laplacian laplacian;

  // The same, breadth first from the root, for finding shortest paths.
  struct Arc {
    int head;
    int half;  // twice the graph's edge, plus the direction
  };
  std::vector<int> by_depth, rank, first_arc;
  std::vector<Arc> arcs;

 private:
  Laplacian find_edges(const std::vector<Ends>& all_ends, int eliminated);
};

}  // namespace treemip::steiner
