#include "steiner/treewidth/multipliers.hpp"

namespace treemip::steiner {

namespace {

constexpr double kSetSizePerNode = 100;

}  // namespace

Multipliers::Multipliers(const Dual& dual, Flags banned_arcs, Flags required_nodes)
    : graph(dual.graph),
      root(dual.root),
      banned(std::move(banned_arcs)),
      required(std::move(required_nodes)),
      balance(graph->node_count(), 0),
      opened(graph->node_count(), 0),
      net(graph->cost),
      last_cut_(graph->node_count(), kNone) {}

Multipliers::Multipliers(const Dual& dual, Flags banned_arcs, Context& context)
    : Multipliers(dual, std::move(banned_arcs), dual.graph->is_terminal) {
  add_chains(dual, context);
}

Multipliers::Multipliers(const CutModel& model)
    : Multipliers(model.dual(), model.domain.banned, model.domain.required) {
  Context& context = model.instance().context();
  for (const Row& row : model.rows()) {
    const double value = row.dual / model.scale();
    if (row.sink == kNone || !(value >= 1) || !admits(value)) continue;
    if (row.set.empty()) {
      balance[row.sink] = static_cast<Cost>(value);
    } else {
      add_cut(row.set, row.sink, static_cast<Cost>(value), context);
    }
  }
  for (const int arc : graph->arcs()) net[arc] -= balance[graph->tail[arc]];
  Dual rest = zero_dual(graph, root);
  std::vector<int> sinks;
  for (const int node : graph->nodes()) {
    const Cost term = node_term(node);
    for (const int arc : graph->entering(node))
      rest.reduced[arc] = banned[arc] || node == root
                              ? kInfinity
                              : std::min(price_of(node, net[arc]) - term, kInfinity / 2);
    if (required[node]) sinks.push_back(node);
  }
  ascend(rest, sinks, {true}, context);
  if (rest.bound < kInfinity) add_chains(rest, context);
}

Cost Multipliers::node_term(int node) const {
  if (node == root) return 0;
  Cost least = kNoArc;
  for (const int arc : graph->entering(node))
    if (!banned[arc]) least = std::min(least, net[arc]);
  return required[node] ? price_of(node, least) : std::min<Cost>(price_of(node, least), 0);
}

bool Multipliers::admits(double value) {
  if (total_ + value > static_cast<double>(kInfinity / 4)) return false;
  total_ += value;
  return true;
}

void Multipliers::add_cut(const std::vector<int>& set, int sink, Cost value, Context& context) {
  const int index = count_of(cuts);
  for (const int node : set) {
    last_cut_[node] = index;
    if (required[node]) sink = kNone;
  }
  for (const int node : set)
    for (const int arc : graph->entering(node))
      if (last_cut_[graph->tail[arc]] != index) net[arc] -= value;
  if (sink != kNone) opened[sink] += value;
  cuts.push_back({set, sink, value});
  context.spend(2 * set.size());
}

void Multipliers::add_chains(const Dual& dual, Context& context) {
  for_each_set(dual, kSetSizePerNode, context,
               [&](const std::vector<int>& set, int sink, Cost value) {
                 if (admits(static_cast<double>(value))) add_cut(set, sink, value, context);
               });
}

}  // namespace treemip::steiner
