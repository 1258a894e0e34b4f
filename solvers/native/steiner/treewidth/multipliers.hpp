// Lagrange multipliers for the rows of the directed cut model, from a dual ascent or from an LP.
// Any that are not negative give valid bounds.
#pragma once

#include "steiner/lp/cut_model.hpp"

namespace treemip::steiner {

constexpr Cost kNoArc = 2 * kInfinity;

class Multipliers {
 public:
  // Nested sets, each of which a tree must enter if it holds the sink. The sink is kNone if the
  // smallest set holds a required node.
  struct NestedCuts {
    struct Member {
      int node;
      Cost height;  // the multipliers of the sets that hold it
    };

    std::vector<Member> members;  // the highest first
    int sink;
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
  std::vector<NestedCuts> cuts;
  std::vector<Cost> balance;  // of each Steiner node, for the row that makes it no leaf
  std::vector<Cost> opened;   // the value of the cuts that a node is the sink of
  std::vector<Cost> net;      // an arc's cost less the multipliers of its rows

 private:
  Multipliers(const Dual& dual, Flags banned_arcs, Flags required_nodes);

  // Whether the sums still cannot overflow with this much more.
  bool admits(double value);
  void add_cuts(NestedCuts nested, Context& context);
  void add_chains(const Dual& dual, Context& context);

  double total_ = 0;
  std::size_t member_count_ = 0;
  std::vector<Cost> height_;  // zero between calls
};

}  // namespace treemip::steiner
