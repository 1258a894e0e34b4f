#include "steiner/lp/relaxation.hpp"

#include "steiner/dual/path_bounds.hpp"
#include "steiner/reduce/reductions.hpp"

namespace treemip::steiner {

Relaxation::Relaxation(Instance& instance, const Dual& start, bool all_arcs)
    : domain{Flags(start.graph->arc_count(), 1), start.graph->is_terminal,
             std::make_shared<char>()},
      instance_(instance),
      graph_(start.graph),
      column_(graph_->arc_count(), kNone),
      dual_{start.graph, start.root, start.bound, start.reduced, {}} {
  const PathBounds bounds(start, instance.budget(), instance.context());
  for (const int arc : graph_->arcs()) {
    if (!all_arcs && bounds.rules_out_arc(arc)) continue;
    domain.banned[arc] = 0;
    column_[arc] = count_of(arc_of_);
    arc_of_.push_back(arc);
  }
  point_.assign(column_count(), 0);
}

Dual Relaxation::cheapest_parents(WideSum bound, const std::vector<Cost>& net) {
  Dual dual{graph_, dual_.root, kInfinity, std::vector<Cost>(graph_->arc_count(), kInfinity), {}};
  absence_price_.assign(graph_->node_count(), 0);
  for (const int node : graph_->nodes()) {
    if (node == dual.root) continue;
    Cost least = domain.required[node] ? 4 * kInfinity : 0;
    for (const int arc : graph_->entering(node))
      if (!domain.banned[arc]) least = std::min(least, net[arc]);
    if (least == 4 * kInfinity) return dual;
    bound.add(least);
    if (!domain.required[node]) absence_price_[node] = -least;
    for (const int arc : graph_->entering(node))
      if (!domain.banned[arc]) dual.reduced[arc] = std::min(net[arc] - least, kInfinity / 2);
  }
  dual.bound = bound.clamped();
  return dual;
}

Cost Relaxation::ascend_and_fix() {
  std::vector<int> required;
  for (const int node : graph_->nodes())
    if (domain.required[node]) required.push_back(node);
  if (dual_.bound <= instance_.budget()) ascend(dual_, required, {}, instance_.context());
  if (dual_.bound > instance_.budget()) return dual_.bound;
  const PathBounds bounds(dual_, instance_.budget(), instance_.context());
  for (const int arc : arc_of_)
    if (bounds.rules_out_arc(arc)) domain.banned[arc] = 1;
  for (const int node : graph_->nodes())
    if (absence_price_[node] > bounds.gap) domain.required[node] = 1;
  return dual_.bound;
}

Rounding Relaxation::rounding(double noise) const {
  Random& random = instance_.context().random;
  std::vector<double> weight(graph_->arc_count());
  for (const int arc : graph_->arcs()) {
    const double used = arc_value(arc) + (graph_->directed ? 0 : arc_value(graph_->twin[arc]));
    weight[arc] = std::max(1 - used, 1e-6) * (1 - noise * random.fraction());
  }
  const std::vector<int>& terminals = graph_->terminals;
  const bool any_root = !graph_->directed && noise > 0;
  return {graph_, std::move(weight),
          any_root ? terminals[random.below(count_of(terminals))] : dual_.root};
}

std::vector<int> Relaxation::support() const {
  Flags taken(graph_->edge_count, 0);
  std::vector<int> edges;
  for (const int arc : arc_of_)
    if (arc_value(arc) > kIntegral && !std::exchange(taken[graph_->edge[arc]], char{1}))
      edges.push_back(graph_->edge[arc]);
  return edges;
}

Flags Relaxation::live_edges() const {
  Flags live(graph_->edge_count, 0);
  for (const int arc : arc_of_)
    if (!domain.banned[arc]) live[graph_->edge[arc]] = 1;
  return live;
}

std::vector<int> Relaxation::open_edges() const {
  const Flags live = live_edges();
  std::vector<int> edges;
  for (int edge = 0; edge < count_of(live); ++edge)
    if (live[edge]) edges.push_back(edge);
  return edges;
}

std::vector<int> Relaxation::forced_arcs() const {
  std::vector<int> forced;
  for (const int node : graph_->nodes()) {
    int open = 0, last = kNone;
    for (const int arc : graph_->entering(node))
      if (!domain.banned[arc]) ++open, last = arc;
    if (open == 1 && domain.required[node]) forced.push_back(last);
  }
  return forced;
}

double Relaxation::live_share() const {
  return 1.0 * (count_of(open_edges()) - count_of(forced_arcs())) / std::max(graph_->edge_count, 1);
}

int Relaxation::heir_to_root() const {
  const auto view = instance_.view();
  if (view->directed) return view->root;
  std::vector<int> terminal_of(instance_.input().node_count, kNone), order{dual_.root};
  for (const int terminal : view->terminals) terminal_of[view->label[terminal]] = terminal;
  Flags seen(graph_->node_count(), 0);
  for (int i = 0; i < count_of(order); ++i) {
    if (const int heir = terminal_of[graph_->label[order[i]]]; heir != kNone) return heir;
    for (const auto [head, arc] : graph_->leaving(order[i]))
      if (arc_value(arc) > 0.5 && !std::exchange(seen[head], char{1})) order.push_back(head);
  }
  return view->root;
}

void Relaxation::conclude(int depth) {
  Graph& graph = instance_.graph;
  graph.keep_edges(live_edges());
  for (const int node : graph_->nodes())
    if (domain.required[node]) graph.make_terminal(node);
  const std::vector<int> forced = forced_arcs();
  for (const int arc : forced) graph.make_terminal(graph_->tail[arc]);
  if (depth > 0) reduce_by_extension(instance_, dual_, depth);
  // If a forced edge has gone, no tree within the budget is left, or another serves as well.
  for (const int arc : forced)
    if (graph.edge(graph_->edge[arc]).alive()) graph.contract(graph_->edge[arc]);
  instance_.settle();
}

}  // namespace treemip::steiner
