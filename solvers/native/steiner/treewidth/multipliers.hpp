// Lagrange multipliers for the rows of the directed cut model, from a dual ascent or from an LP.
// Any that are not negative give valid bounds.
#pragma once

#include "steiner/lp/cut_model.hpp"

namespace treemip::steiner {

constexpr Cost kNoArc = 2 * kInfinity;

class Multipliers {
 public:
  // A tree that holds the sink enters the set. With a required node in it, the sink is kNone.
  struct Cut {
    std::vector<int> set;
    int sink;
    Cost value;
  };

  // Of the dual's chains, if it has kept them.
  Multipliers(const Dual& dual, Flags banned_arcs, Context& context);
  // The model must be at the root of its search. A dual ascent takes up what its duals leave.
  explicit Multipliers(const CutModel& model);

  // What a node that is in the tree adds to the bound, if an arc of this net cost enters it.
  Cost price_of(int node, Cost arc_net) const { return arc_net + opened[node] + balance[node]; }
  // The least that a node adds to the bound.
  Cost node_term(int node) const;

  std::shared_ptr<const Digraph> graph;
  int root;
  Flags banned, required;  // arcs and nodes, as every tree within the budget has them
  std::vector<Cut> cuts;
  std::vector<Cost> balance;  // of each Steiner node, for the row that makes it no leaf
  std::vector<Cost> opened;   // the value of the cuts that a node is the sink of
  std::vector<Cost> net;      // an arc's cost less the multipliers of its rows

 private:
  Multipliers(const Dual& dual, Flags banned_arcs, Flags required_nodes);

  // Whether the sums still cannot overflow with this much more.
  bool admits(double value);
  void add_cut(const std::vector<int>& set, int sink, Cost value, Context& context);
  void add_chains(const Dual& dual, Context& context);

  double total_ = 0;
  std::vector<int> last_cut_;  // that holds each node
};

}  // namespace treemip::steiner
