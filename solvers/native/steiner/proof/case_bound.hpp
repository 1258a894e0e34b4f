// What multipliers prove about one case of a certificate, just as the checker will find it.
#pragma once

#include "steiner/proof/multipliers.hpp"

namespace treemip::steiner::proof {

// The trees on these arcs that hold the needed nodes, and whose leaves are terminals.
struct Case {
  std::shared_ptr<const Digraph> graph;
  std::vector<Cost> costs;
  int root;
  std::vector<int> terminals, needed;  // without the root; the terminals are needed too
};

struct CaseBound {
  Multipliers multipliers;
  Cost value = 0;
  std::vector<Cost> reduced;
  Flags kept;               // the arcs that a tree below the goal may use
  std::vector<int> needed;  // further nodes that it must hold
};

// Adds a dual ascent to the multipliers. Once the context is stopped, the result means nothing.
CaseBound bound_case(const Case& of, Multipliers multipliers, const Tree& guide, Cost goal,
                     Context& context);

}  // namespace treemip::steiner::proof
