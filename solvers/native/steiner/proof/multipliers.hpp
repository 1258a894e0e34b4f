// The multipliers that a step of a certificate lists. See docs/certificates.md.
#pragma once

#include "steiner/lp/cut_model.hpp"

namespace treemip::steiner::proof {

// Root cuts with one sink, summed: a node's height is the weight of the cuts that hold it. An arc
// then pays only for its net climb, which is no more than it paid for the cuts.
struct Hill {
  struct Member {
    int node;
    Cost height;
  };

  int sink;
  std::vector<Member> members;
};

struct Multipliers {
  std::vector<Hill> hills;
  std::vector<std::pair<int, Cost>> balances;
};

// Leaves one hill for each sink.
void merge_hills(std::vector<Hill>& hills, int node_count);

// The duals on the nodes of their instance's input, for costs `factor` times as large.
Multipliers multipliers_of(const CutModel& model, Cost factor);
Multipliers multipliers_of(const Dual& dual, Cost factor);

}  // namespace treemip::steiner::proof
