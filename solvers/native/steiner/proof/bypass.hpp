// The degree test of a certificate: nodes that are no terminals and have at most two neighbours.
#pragma once

#include "steiner/core/context.hpp"
#include "steiner/core/cost.hpp"

namespace treemip::steiner::proof {

// Each arc into such a node is extended by the cheapest arc onwards, and keeps its number. Arcs
// that are left over become loops.
class Bypass {
 public:
  Bypass(std::vector<int> arc_tails, std::vector<int> arc_heads, std::vector<Cost> arc_costs)
      : tails(std::move(arc_tails)), heads(std::move(arc_heads)), costs(std::move(arc_costs)) {}

  void run(Flags stays, Context& context) {
    arcs_at_.resize(stays.size());
    degree_.resize(stays.size());
    for (int arc = 0; arc < count_of(tails); ++arc)
      if (tails[arc] != heads[arc]) attach(arc, tails[arc]), attach(arc, heads[arc]);
    for (int node = count_of(stays); node-- > 0;) waiting_.push_back(node);
    while (!waiting_.empty() && !context.spend(kMostArcs)) {
      const int node = waiting_.back();
      waiting_.pop_back();
      if (!stays[node] && degree_[node] > 0 && degree_[node] <= kMostArcs) stays[node] = pass(node);
    }
  }

  std::vector<int> tails, heads;
  std::vector<Cost> costs;
  std::vector<int> nodes;             // in the order in which they went
  std::vector<int> extended, onward;  // pairs of arcs, likewise

 private:
  static constexpr int kMostArcs = 12;  // parallel arcs pile up, and would be extended too often

  void attach(int arc, int node) { arcs_at_[node].push_back(arc), ++degree_[node]; }

  bool pass(int node) {
    std::vector<int>& arcs = arcs_at_[node];
    const auto is_gone = [&](int arc) { return tails[arc] == heads[arc]; };
    arcs.erase(std::remove_if(arcs.begin(), arcs.end(), is_gone), arcs.end());
    std::vector<int> entering, leaving, neighbours;
    for (const int arc : arcs) {
      (heads[arc] == node ? entering : leaving).push_back(arc);
      const int other = tails[arc] + heads[arc] - node;
      if (std::count(neighbours.begin(), neighbours.end(), other) == 0) neighbours.push_back(other);
    }
    if (neighbours.size() > 2) return false;
    for (const int arc : entering) extend(arc, leaving);
    for (const int arc : leaving) --degree_[std::exchange(heads[arc], node)];
    waiting_.insert(waiting_.end(), neighbours.begin(), neighbours.end());
    nodes.push_back(node);
    return true;
  }

  void extend(int arc, const std::vector<int>& leaving) {
    int best = kNone;
    for (const int next : leaving)
      if (heads[next] != tails[arc] && (best == kNone || costs[next] < costs[best])) best = next;
    if (best == kNone) {
      --degree_[heads[arc] = tails[arc]];
      return;
    }
    costs[arc] = capped_sum(costs[arc], costs[best]);
    attach(arc, heads[arc] = heads[best]);
    extended.push_back(arc), onward.push_back(best);
  }

  std::vector<std::vector<int>> arcs_at_;  // with some that have become loops
  std::vector<int> degree_, waiting_;
};

}  // namespace treemip::steiner::proof
