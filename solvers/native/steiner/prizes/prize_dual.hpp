// Dual ascent with prizes, after Leitner, Ljubić, Luipersbeck and Sinnl (2018).
//
// A tree's loss is the most profit that the weights allow, less its own. It is at least the dual
// bound, plus what its start adds, the reduced costs of its arcs, and the purses that it leaves
// out.
#pragma once

#include "steiner/core/distances.hpp"
#include "steiner/dual/dual.hpp"
#include "steiner/prizes/prize_instance.hpp"

namespace treemip::steiner {

struct PrizeDual {
  std::shared_ptr<const PrizeView> view;
  Dual dual;
  Cost most_profit = 0;
  std::vector<Cost> purse;
  // With no root, a tree starts at the first of these that it holds.
  std::vector<Source> starts;
};

// From a random required node, if there is one. Lowers the instance's ceiling.
PrizeDual ascend(PrizeInstance& instance, bool guided, bool keep_chains = false);

// Removes the edges that would cost too much, and requires the nodes that it would cost too much
// to leave out. Returns, for each edge of the next view, the most profit of a tree that holds it.
std::vector<Cost> reduce_by_dual(PrizeInstance& instance, const PrizeDual& dual);

}  // namespace treemip::steiner
