#include "steiner/node_search/node_relaxation.hpp"

#include <cmath>

#include "steiner/dual/path_bounds.hpp"
#include "steiner/lp/cut_finder.hpp"

namespace treemip::steiner {

namespace {

constexpr double kChainSizePerNode = 30;
constexpr int kArcsIntoUsedNode = 20, kArcsIntoOtherNode = 4;  // that become active in a round
constexpr double kUsed = 0.01;
constexpr int kLease = 3;
constexpr int kNestedCuts = 3;
constexpr std::int64_t kMaxCutMembers = 2'000'000;
constexpr double kCreep = 0.035;  // of the mean value of the arcs in the support
constexpr double kInSupport = 1e-4;
// With no more than this in all multipliers, no sum of them and the costs overflows.
constexpr double kMaxMultipliers = kInfinity / 4;

}  // namespace

NodeRelaxation::NodeRelaxation(const Dual& start, std::vector<Cost> weights, Flags required,
                               Cost gap, Context& context)
    : context_(&context),
      weights_(std::make_shared<const std::vector<Cost>>(std::move(weights))),
      required_(std::move(required)),
      arcs_(start.graph->arc_count()),
      nodes_(start.graph->node_count()),
      unit_(static_cast<double>(gap) / count_of(start.graph->terminals)) {
  auto numbered = std::make_shared<Digraph>(*start.graph);
  Flags kept(numbered->arc_count());
  for (const int arc : numbered->arcs()) {
    numbered->edge[arc] = arc;
    kept[arc] = numbered->head[arc] != start.root;
  }
  dual_ = {numbered, start.root, start.bound, start.reduced, {}};
  keep_arcs(kept);
  choose_active_arcs();
  for_each_set(start, kChainSizePerNode, context,
               [&](const std::vector<int>& set, int sink, Cost value) {
                 add_cut(set, sink, static_cast<double>(value) / unit_);
               });
  price();
}

void NodeRelaxation::keep_arcs(const Flags& kept) {
  const Digraph& old = graph();
  const auto compact = [&](auto values) {
    int count = 0;
    for (const int arc : old.arcs()) values[count] = values[arc], count += kept[arc];
    values.resize(count);
    return values;
  };
  auto fewer =
      std::make_shared<Digraph>(old.node_count(), compact(old.tail), compact(old.head), dual_.root);
  fewer->edge = compact(old.edge);
  fewer->cost = compact(old.cost);
  fewer->terminals = old.terminals;
  fewer->is_terminal = old.is_terminal;
  arcs_ = compact(std::move(arcs_));
  dual_.reduced = compact(std::move(dual_.reduced));
  for (const int node : old.nodes())
    if (fewer->entering(node).size() == 0) nodes_[node] = {};
  context_->spend(4 * std::int64_t{old.arc_count()} + old.node_count());
  dual_.graph = std::move(fewer);
}

void NodeRelaxation::exclude(int node) {
  Flags kept(graph().arc_count(), 1);
  for (const int arc : graph().entering(node)) kept[arc] = 0;
  for (const OutArc& out : graph().leaving(node)) kept[out.arc] = 0;
  keep_arcs(kept);
}

std::int64_t NodeRelaxation::cut_members() const {
  std::int64_t members = 0;
  for (const Cut& cut : cuts_) members += count_of(*cut.set);
  return members;
}

std::int64_t NodeRelaxation::memory() const {
  return 72 * std::int64_t{graph().arc_count() + graph().node_count() + count_of(cuts_)} +
         4 * cut_members();
}

void NodeRelaxation::add_cut(std::vector<int> set, int sink, double multiplier) {
  std::uint64_t hash = 0;
  for (const int node : set) {
    if (required_[node]) sink = node;
    hash += scramble(node + 1);
  }
  if (set.size() == 2)  // the row of an arc says the same
    for (const auto [head, arc] : graph().leaving(set[0] + set[1] - sink))
      if (head == sink) arcs_[arc].multiplier += multiplier;
  if (set.size() <= 2) return;
  context_->spend(cuts_.size() / 4 + set.size());
  const auto known =
      std::find_if(cuts_.begin(), cuts_.end(), [&](const Cut& cut) { return cut.hash == hash; });
  if (known == cuts_.end()) {
    cuts_.push_back(
        {std::make_shared<const std::vector<int>>(std::move(set)), hash, sink, multiplier});
  } else if (std::count(known->set->begin(), known->set->end(), sink)) {
    known->multiplier += multiplier;
    known->sink = sink;
  }
}

// Puts the arcs' costs under the rounded multipliers in `dual_.reduced`, and returns the nodes'.
std::vector<Cost> NodeRelaxation::apply_multipliers() {
  const Digraph& live = graph();
  double total = 0;
  for (const Cut& cut : cuts_) total += cut.multiplier;
  for (const Arc& arc : arcs_) total += arc.multiplier;
  for (const Node& node : nodes_) total += node.multiplier;
  const double factor = total * unit_ <= kMaxMultipliers ? unit_ : kMaxMultipliers / total;
  const auto rounded = [&](double multiplier) {
    return factor > 0 && multiplier > 0 ? static_cast<Cost>(multiplier * factor + 0.5) : 0;
  };
  std::vector<Cost>& net = dual_.reduced = live.cost;
  std::vector<Cost> node_cost(live.node_count(), 0), outside(live.node_count(), -1);
  std::int64_t work = 2 * live.arc_count() + 2 * live.node_count();
  for (const Cut& cut : cuts_) {
    const Cost multiplier = rounded(cut.multiplier);
    if (multiplier == 0) continue;
    node_cost[cut.sink] += multiplier;
    for (const int node : *cut.set) outside[node] = 0;
    for (const int node : *cut.set) {
      for (const int arc : live.entering(node)) net[arc] -= multiplier & outside[live.tail[arc]];
      work += 2 + live.entering(node).size() / 4;
    }
    for (const int node : *cut.set) outside[node] = -1;
  }
  for (const int node : live.nodes()) {
    if (node == dual_.root) continue;
    const Cost balance = rounded(nodes_[node].multiplier);
    node_cost[node] += balance - (*weights_)[node];
    for (const OutArc& out : live.leaving(node)) {
      const Cost link = rounded(arcs_[out.arc].multiplier);
      net[out.arc] += link - balance;
      if (live.twin[out.arc] != kNone) net[live.twin[out.arc]] += link;
      node_cost[node] -= link;
    }
  }
  context_->spend(work);
  return node_cost;
}

// With the multipliers, what is left is that each node has one parent at most.
void NodeRelaxation::price() {
  const Digraph& live = graph();
  const std::vector<Cost> node_cost = apply_multipliers();
  std::vector<Cost>& net = dual_.reduced;
  absence_price_.assign(live.node_count(), 0);
  dual_.bound = 0;
  for (const int node : live.nodes()) {
    if (node == dual_.root) continue;
    Cost level = required_[node] ? kInfinity : -node_cost[node];
    for (const int arc : live.entering(node)) level = std::min(level, net[arc]);
    if (level == kInfinity) {
      dual_.bound = kInfinity;
      return;
    }
    for (const int arc : live.entering(node)) net[arc] = std::min(net[arc] - level, kInfinity / 2);
    absence_price_[node] = -(level + node_cost[node]);
    // From so low it cannot rise to be of use.
    dual_.bound = std::max(dual_.bound - absence_price_[node], -4 * kInfinity);
    nodes_[node].level = static_cast<double>(level) / unit_;
  }
}

void NodeRelaxation::choose_active_arcs() {
  const Digraph& live = graph();
  std::vector<Cost> costs;
  for (const int node : live.nodes()) {
    const Range entering = live.entering(node);
    const bool used = required_[node] || nodes_[node].value > kUsed;
    Cost limit = kInfinity;
    if (const int most = used ? kArcsIntoUsedNode : kArcsIntoOtherNode; entering.size() > most) {
      costs.assign(dual_.reduced.begin() + entering.first, dual_.reduced.begin() + entering.last);
      std::nth_element(costs.begin(), costs.begin() + most - 1, costs.end());
      limit = costs[most - 1];
    }
    for (const int arc : entering) {
      Arc& state = arcs_[arc];
      const bool wanted = dual_.reduced[arc] <= limit || state.value > 0 || state.multiplier > 0;
      state.lease = wanted ? kLease : std::max(state.lease - 1, 0);
    }
  }
  context_->spend(2 * std::int64_t{live.arc_count()});
}

void NodeRelaxation::separate(double violation, bool thorough) {
  const Digraph& live = graph();
  const auto is_idle = [](const Cut& cut) { return cut.idle; };
  cuts_.erase(std::remove_if(cuts_.begin(), cuts_.end(), is_idle), cuts_.end());
  std::vector<double> value(live.arc_count());
  for (const int arc : live.arcs()) value[arc] = arcs_[arc].lease ? arcs_[arc].value : -1;
  const auto demand = [&](int node) { return required_[node] ? 1 : nodes_[node].value; };
  std::vector<int> sinks;
  for (const int node : live.nodes())
    if ((required_[node] || live.is_terminal[node]) && demand(node) > 2 * violation)
      sinks.push_back(node);
  context_->random.shuffle(sinks);
  std::stable_sort(sinks.begin(), sinks.end(), [&](int a, int b) { return demand(a) > demand(b); });
  double sum = 0, support = 1;
  for (const Arc& arc : arcs_) sum += arc.value, support += arc.value > kInSupport;
  // The creep prefers short cuts, but may hide the others.
  const std::int64_t old_members = cut_members();
  std::int64_t members = old_members;
  for (const double share : {kCreep, kCreep / 30, 0.0}) {
    CutFinder finder(live, value, dual_.root, {violation, share * sum / support}, *context_);
    for (const int sink : sinks) {
      if (members > kMaxCutMembers) return;
      for (std::vector<int>& set : finder.sets_around(sink, kNestedCuts, demand(sink))) {
        members += count_of(set);
        add_cut(std::move(set), sink, 0);
      }
    }
    if (members > old_members || !thorough) break;
  }
}

void NodeRelaxation::fix(Cost budget) {
  if (budget - dual_.bound >= kInfinity / 2) return;
  const PathBounds bounds(dual_, budget, *context_);
  for (const int node : graph().nodes())
    if (absence_price_[node] > bounds.gap) required_[node] = 1;
  Flags kept(graph().arc_count());
  for (const int arc : graph().arcs()) kept[arc] = !bounds.rules_out_arc(arc);
  keep_arcs(kept);
}

}  // namespace treemip::steiner
