// The table of a branch, from the tables of its two subtrees.
#pragma once

#include "steiner/treewidth/table.hpp"

namespace treemip::steiner {

class Join {
 public:
  Join(const Decomposition& decomposition, const Flags& required, Cost budget)
      : decomposition_(decomposition),
        required_(required),
        budget_(budget),
        bit_(required.size()) {}

  // Unites every two forests that close no cycle, leave no Steiner leaf behind and cut no component
  // off. Returns false if that will take more than `work`, or the table outgrows `bytes`.
  bool run(const Branch& branch, const Table& left, const Table& right, Table& result,
           std::int64_t work, std::int64_t bytes, Context& context);

 private:
  // Over both boundaries: the nodes that stay have the low half, and those that leave the high.
  using Wide = std::uint64_t;

  // Two entries do not fit if they share a bit of this.
  struct Conflicts {
    Wide needs;  // the leaving nodes that one must have touched, and the other does not touch
    Wide pairs;  // the pairs of shared nodes that are connected
  };

  struct Widened {
    Wide touched, leaves;
    Cost cost;
    int start, count;
  };

  struct Side {
    std::vector<Conflicts> conflicts;
    std::vector<Widened> entries;
    std::vector<Wide> blocks;
  };

  void assign_bits(const Branch& branch);
  void widen(const Table& table, const std::vector<int>& boundary, bool is_left, Side& side) const;
  bool unite(const Widened& left, const Widened& right, Mask terminals, Partition& result) const;

  const Decomposition& decomposition_;
  const Flags& required_;
  const Cost budget_;
  std::vector<Wide> bit_;  // of each node
  Wide shared_ = 0, leaving_terminals_ = 0;
  Side left_, right_;
};

}  // namespace treemip::steiner
