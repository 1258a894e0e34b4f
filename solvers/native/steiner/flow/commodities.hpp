// Which commodities of the flow model go together, and where they may flow.
//
// With many terminals, most need only the cuts close to them. Their commodities are confined to a
// region, and may start anywhere outside it. That only drops constraints, so bounds stay valid.
#pragma once

#include "steiner/dual/dual.hpp"

namespace treemip::steiner {

struct Commodities {
  struct Group {
    std::vector<int> sinks;
    std::vector<int> region;  // its nodes; empty for the whole graph
  };

  // A region holds the chains of its sinks, and is `margin` times as large as they are.
  Commodities(const Dual& dual, double margin, Context& context);

  std::shared_ptr<const Digraph> graph;
  int root;
  int blocks = 1;  // of sixteen commodities, in each group
  std::vector<Group> groups;
  std::int64_t edge_blocks = 0, bytes = 0;  // about what all groups need

 private:
  void measure();
};

}  // namespace treemip::steiner
