#include "steiner/treewidth/multipliers.hpp"

namespace treemip::steiner {

namespace {

constexpr std::size_t kMaxMembers = 4'000'000;  // further cuts are left out, to save memory

}  // namespace

Multipliers::Multipliers(const Dual& dual, Flags banned_arcs, Flags required_nodes)
    : graph(dual.graph),
      root(dual.root),
      banned(std::move(banned_arcs)),
      required(std::move(required_nodes)),
      balance(graph->node_count(), 0),
      opened(graph->node_count(), 0),
      net(graph->cost),
      height_(graph->node_count(), 0) {}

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
      NestedCuts cut{{}, row.sink};
      for (const int node : row.set) {
        cut.members.push_back({node, static_cast<Cost>(value)});
        if (required[node]) cut.sink = kNone;
      }
      add_cuts(std::move(cut), context);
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

void Multipliers::add_cuts(NestedCuts nested, Context& context) {
  const auto& members = nested.members;
  if (members.empty() || member_count_ + members.size() > kMaxMembers) return;
  member_count_ += members.size();
  for (const auto [node, height] : members) height_[node] = height;
  for (const auto [node, height] : members)
    for (const int arc : graph->entering(node))
      net[arc] -= std::max<Cost>(height - height_[graph->tail[arc]], 0);
  for (const auto& member : members) height_[member.node] = 0;
  if (nested.sink != kNone) opened[nested.sink] += members[0].height;
  context.spend(3 * members.size());
  cuts.push_back(std::move(nested));
}

void Multipliers::add_chains(const Dual& dual, Context& context) {
  for (const Chain& chain : dual.chains) {
    if (context.stopped() || !admits(static_cast<double>(chain.total))) return;
    NestedCuts nested{{}, kNone};
    for (const auto [node, level] : chain.members)
      if (level < chain.total) nested.members.push_back({node, chain.total - level});
    add_cuts(std::move(nested), context);
  }
}

}  // namespace treemip::steiner
