// Upper bounds on the bottleneck Steiner distance: the least, over walks between two nodes, of the
// longest stretch without a terminal. If a tree is cut in two between the nodes, a stretch of at
// most this length joins the pieces again.
#pragma once

#include "steiner/core/bottleneck.hpp"
#include "steiner/core/distances.hpp"
#include "steiner/core/node_heap.hpp"

namespace treemip::steiner {

class alignas(64) SteinerDistance {
 public:
  static constexpr int kMaxNeighbours = 32;

  // Short walks from a node reach so many neighbours.
  SteinerDistance(const Digraph& graph, const std::vector<Cost>& cost, int neighbours,
                  Context& context);

  // By way of the terminals nearest to each node. Bounds of `limit` or more are given as `limit`.
  Cost via_terminals(int first, int second, Cost limit) const;

  // The same, or a short walk if that is better.
  Cost between(int first, int second, Cost limit);

  // A copy for another thread counts its work there.
  void work_for(Context& context) { context_ = &context; }

  // The edges that `via_terminals` relies on.
  Flags witnesses() const;

 private:
  static constexpr int kDepth = 3;
  static constexpr int kSlots = 2 * kMaxNeighbours;

  // A small hash table of the nodes close to one node.
  struct Neighbourhood {
    int node[kSlots];
    Cost distance[kSlots];
  };

  Cost nearby(int source, int target);
  void explore(int source);

  const Digraph& graph_;
  const std::vector<Cost>& cost_;
  int neighbours_;
  Context* context_;
  NearestBases nearest_;
  Bottleneck terminal_tree_;
  std::vector<int> position_;  // of each terminal in the terminal tree

  std::vector<int> neighbourhood_of_, explored_, seen_;
  std::vector<Neighbourhood> neighbourhoods_;
  std::vector<Cost> longest_, stretch_;
  NodeHeap heap_;
};

}  // namespace treemip::steiner
