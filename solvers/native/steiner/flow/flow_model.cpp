#include "steiner/flow/flow_model.hpp"

namespace treemip::steiner {

FlowModel::FlowModel(Instance& instance, const Dual& start, const Commodities& commodities,
                     bool all_arcs)
    : Relaxation(instance, start, all_arcs),
      admm_(shift_costs(start), commodities, domain.banned, instance.context()) {}

// Costs that dwarf the others would leave single precision no digits. The arcs stay dearer than the
// gap, so that the LP does not use several of them for the price of one.
Dual FlowModel::shift_costs(const Dual& start) {
  shifted_ = graph_->cost;
  shift_.assign(graph_->node_count(), 0);
  const auto shift = [&](int node, const std::vector<int>& arcs, Cost kept) {
    Cost least = kInfinity;
    for (const int arc : arcs)
      if (!domain.banned[arc]) least = std::min(least, shifted_[arc]);
    if (least == kInfinity || least <= kept) return;
    shift_[node] = least - kept;
    for (const int arc : arcs) shifted_[arc] -= shift_[node];
  };
  const Cost gap = std::clamp<Cost>(instance_.budget() - start.bound, 0, kMaxTreeCost);
  std::vector<int> arcs;
  for (const int terminal : graph_->terminals) {
    arcs.clear();
    for (const int arc : graph_->entering(terminal)) arcs.push_back(arc);
    if (terminal != start.root) shift(terminal, arcs, 2 * gap);
  }
  arcs.clear();
  for (const OutArc& out : graph_->leaving(start.root)) arcs.push_back(out.arc);
  shift(start.root, arcs, 2 * gap);
  Dual dual{graph_, start.root, 0, {}, start.chains};
  for (Chain& chain : dual.chains) {
    const Cost next = count_of(chain.members) > 1 ? chain.members[1].level : chain.total;
    chain.members[0].level = std::min(shift_[chain.terminal], next);
  }
  const auto is_lower = [](const Chain& a, const Chain& b) {
    return a.total - a.members[0].level < b.total - b.members[0].level;
  };
  if (!dual.chains.empty())
    std::max_element(dual.chains.begin(), dual.chains.end(), is_lower)->total -= shift_[start.root];
  return dual;
}

std::vector<double> FlowModel::costs() const {
  std::vector<double> result(graph_->arc_count());
  for (const int arc : graph_->arcs())
    result[arc] = domain.banned[arc] ? -1 : static_cast<double>(shifted_[arc]);
  return result;
}

void FlowModel::iterate(int count) {
  admm_.iterate(costs(), count, instance_.context());
  point_.assign(column_count(), 0);
  admm_.for_each_capacity([&](int arc, double value) {
    if (!(value > 0) || domain.banned[arc]) return;
    double& node = point_[node_column(graph_->head[arc])];
    node = std::min(node + value, 1.0);
    point_[column_[arc]] = std::min(value, 1.0);
  });
}

// Empty if a load is too large to be worth its digits.
std::vector<Cost> FlowModel::net_costs(const Heights& heights) const {
  std::vector<Cost> net = shifted_;
  const std::int64_t most = kInfinity / heights.quantum;
  for (const int arc : graph_->arcs()) {
    if (domain.banned[arc]) continue;
    if (heights.loads[arc] > most) return {};
    net[arc] -= heights.loads[arc] * heights.quantum;
  }
  return net;
}

Cost FlowModel::price() {
  const Heights heights = admm_.heights(costs(), false, instance_.context());
  const std::vector<Cost> net = net_costs(heights);
  WideSum bound;
  bound.add(heights.quantum, heights.of_sinks);
  for (const Cost shift : shift_) bound.add(shift);
  if (!net.empty()) dual_ = cheapest_parents(bound, net);
  if (net.empty() || dual_.bound < 0) dual_ = cheapest_parents({}, graph_->cost);
  return ascend_and_fix();
}

Dual FlowModel::chained_dual() {
  Heights heights = admm_.heights(costs(), true, instance_.context());
  Dual dual{graph_, dual_.root, 0, net_costs(heights), std::move(heights.chains)};
  if (dual.reduced.empty() || dual.chains.empty()) return zero_dual(graph_, dual_.root);
  for (const int arc : graph_->arcs()) {
    if (domain.banned[arc]) dual.reduced[arc] = kInfinity;
    if (dual.reduced[arc] < 0) return zero_dual(graph_, dual_.root);
  }
  // The shifts are the values of the smallest set of each chain, and of the largest set of all.
  for (Chain& chain : dual.chains) {
    chain.total += shift_[chain.terminal];
    for (Chain::Member& member : chain.members)
      if (member.node != chain.terminal) member.level += shift_[chain.terminal];
  }
  if (shift_[dual.root] > 0) {
    Chain& chain = dual.chains[0];
    Flags listed(graph_->node_count(), 0);
    for (const Chain::Member& member : chain.members) listed[member.node] = 1;
    for (const int node : graph_->nodes())
      if (!listed[node] && node != dual.root) chain.members.push_back({node, chain.total});
    chain.total += shift_[dual.root];
  }
  for (const Chain& chain : dual.chains) dual.bound = capped_sum(dual.bound, chain.total);
  return dual;
}

}  // namespace treemip::steiner
