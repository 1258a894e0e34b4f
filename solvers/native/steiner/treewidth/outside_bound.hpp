// A lower bound on the edges outside a subtree that complete an entry to a tree.
//
// Seen from the root, each block has a top node, which an outside arc enters. Outside arcs must
// also enter each cut that holds a terminal not yet reached, or the tops of all the blocks that it
// meets. The multipliers of those cuts add up to the bound, for the cheapest choice of tops.
#pragma once

#include "steiner/treewidth/multipliers.hpp"
#include "steiner/treewidth/table.hpp"

namespace treemip::steiner {

class OutsideBound {
 public:
  // `leaf_of` has the branch of each edge, or kNone.
  OutsideBound(const Multipliers& multipliers, const Decomposition& decomposition,
               const std::vector<int>& leaf_of, Context& context);

  // Drops the entries that no tree within the budget agrees with.
  void drop_costly(int branch, Table& table, Cost budget, Context& context);

 private:
  // The first and the last leaf among the edges of some nodes.
  struct Span {
    int first, last;
  };

  // The sinks in the nested cuts up to this height.
  struct Sinks {
    Cost height;
    Span span;
  };

  struct Membership {
    int cuts;
    Cost height;
  };

  // The cuts that hold the same nodes of the boundary.
  struct Group {
    Mask nodes;
    Cost value;
    Cost unreached;  // of those that the outside must enter even if the forest is not in them
  };

  // What a node of the boundary adds to the bound.
  struct Terms {
    Cost untouched, touched, as_top, as_leaf;
  };

  // Cuts that split several blocks. They count if no top is among the nodes outside them.
  struct JointCut {
    Mask blocks, outside;
    Cost value;
  };

  void sum_inner_terms(Context& context);
  void focus(int branch, Context& context);
  void group_cuts(int branch, Context& context);
  bool fits(const Table& table, const Entry& entry, Cost budget);
  bool has_cheap_tops(int index, Mask decided, Mask tops, Cost slack);

  const Multipliers& multipliers_;
  const Digraph& graph_;
  const Decomposition& decomposition_;
  const std::vector<int>& leaf_of_;
  bool usable_ = false;  // unless the sums could overflow

  std::vector<std::vector<Membership>> memberships_;  // of each node
  std::vector<std::vector<Sinks>> sinks_;             // of each nest of cuts, the highest first
  std::vector<Cost> node_term_;
  Cost total_ = 0;
  std::vector<Cost> inner_before_;  // the terms that lie within the branches before this one

  Cost constant_ = 0;
  Mask root_bit_ = 0, steiner_nodes_ = 0;
  Terms terms_[kMaxWidth];
  std::vector<Group> groups_;

  Partition large_;  // the entry's blocks of several nodes
  Cost as_top_[kMaxWidth];
  std::vector<JointCut> joint_;
  int choices_left_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace treemip::steiner
