// The columns of the cut model, and what they say of the graph.
#include "steiner/lp/cut_model.hpp"

#include <cmath>

#include "steiner/dual/path_bounds.hpp"
#include "steiner/primal/heuristics.hpp"
#include "steiner/reduce/reductions.hpp"

namespace treemip::steiner {

namespace {

// The mean cost of a tree's arc in the LP: large beside the solver's absolute tolerances.
constexpr double kTypicalCost = 256;
constexpr double kLargestCost = 1e9;

}  // namespace

CutModel::CutModel(Instance& instance, const Dual& start, const CutModel* previous, bool all_arcs)
    : domain{Flags(start.graph->arc_count(), 1), start.graph->is_terminal,
             std::make_shared<char>()},
      instance_(instance),
      graph_(start.graph),
      column_(graph_->arc_count(), kNone),
      shift_(graph_->node_count(), 0),
      dual_(start),
      in_set_(graph_->node_count(), 0) {
  dual_.chains.clear();
  const PathBounds bounds(start, instance.budget(), instance.context());
  rows_.resize(graph_->node_count());
  for (const int arc : graph_->arcs()) {
    if (!all_arcs && bounds.rules_out_arc(arc)) continue;
    domain.banned[arc] = 0;
    rows_[graph_->head[arc]].plus.push_back(column_[arc] = count_of(arc_of_));
    arc_of_.push_back(arc);
  }
  for (const int node : graph_->nodes()) {
    if (node != start.root) rows_[node].minus.push_back(node_column(node));
    if (!graph_->is_terminal[node] || rows_[node].plus.empty()) continue;
    shift_[node] = kInfinity;
    for (const int column : rows_[node].plus)
      shift_[node] = std::min(shift_[node], graph_->cost[arc_of_[column]]);
    total_shift_ = capped_sum(total_shift_, shift_[node]);
  }
  const Cost spread = std::max(std::min(instance.budget(), kMaxTreeCost) - total_shift_, Cost{1});
  scale_ = kTypicalCost * count_of(graph_->terminals) / static_cast<double>(spread);
  point_.assign(column_count(), 0);
  // The duals have about the gap to go, shared among the terminals.
  const Cost gap = std::clamp<Cost>(instance.budget() + instance.step() - start.bound, 1, spread);
  pace_.weight = 6 * scale_ * static_cast<double>(gap) / count_of(graph_->terminals);
  previous ? inherit(*previous) : add_chains(start);
  fit_equation_duals();
}

std::vector<double> CutModel::objective() const {
  std::vector<double> costs(column_count(), 0);
  for (int column = 0; column < count_of(arc_of_); ++column) {
    const int arc = arc_of_[column];
    const Cost cost = graph_->cost[arc] - shift_[graph_->head[arc]];
    costs[column] = std::min(scale_ * static_cast<double>(cost), kLargestCost);
  }
  return costs;
}

std::vector<double> CutModel::lower_bounds() const {
  std::vector<double> bounds(column_count(), 0);
  for (const int node : graph_->nodes()) bounds[node_column(node)] = domain.required[node];
  return bounds;
}

std::vector<double> CutModel::upper_bounds() const {
  std::vector<double> bounds(column_count(), 1);
  for (int column = 0; column < count_of(arc_of_); ++column)
    bounds[column] = !domain.banned[arc_of_[column]];
  return bounds;
}

void CutModel::take_steps(std::int64_t work) {
  stop_separating();
  pace_.work = work;
  take_first_order_steps({objective(), lower_bounds(), upper_bounds()}, rows_, equation_count(),
                         point_, pace_, instance_.context());
}

void CutModel::set_duals(const std::vector<double>& duals) {
  for (int index = 0; index < count_of(rows_); ++index)
    rows_[index].dual = std::isfinite(duals[index]) ? duals[index] : 0;
}

// The best duals for the equations, given those of the other rows.
void CutModel::fit_equation_duals() {
  std::vector<double> net = objective();
  for (int index = equation_count(); index < count_of(rows_); ++index) {
    for (const int column : rows_[index].plus) net[column] -= rows_[index].dual;
    for (const int column : rows_[index].minus) net[column] += rows_[index].dual;
  }
  for (const int node : graph_->nodes()) {
    Row& row = rows_[node];
    if (row.plus.empty()) continue;
    row.dual = domain.required[node] ? net[row.plus[0]] : -net[node_column(node)];
    for (const int column : row.plus) row.dual = std::min(row.dual, net[column]);
  }
}

void CutModel::set_point(std::vector<double> columns) {
  stop_separating();
  point_ = std::move(columns);
  for (double& value : point_) value = value > 0 ? std::min(value, 1.0) : 0;
}

void CutModel::round(double noise) {
  Random& random = instance_.context().random;
  std::vector<double> weight(graph_->arc_count());
  for (const int arc : graph_->arcs()) {
    const double used = arc_value(arc) + (graph_->directed ? 0 : arc_value(graph_->twin[arc]));
    weight[arc] = std::max(1 - used, 1e-6) * (1 - noise * random.fraction());
  }
  const std::vector<int>& terminals = graph_->terminals;
  const bool any_root = !graph_->directed && noise > 0;
  construct_weighted(instance_, weight,
                     any_root ? terminals[random.below(count_of(terminals))] : dual_.root, 3);
}

std::vector<int> CutModel::support() const {
  Flags taken(graph_->edge_count, 0);
  std::vector<int> edges;
  for (const int arc : arc_of_)
    if (arc_value(arc) > kIntegral && !std::exchange(taken[graph_->edge[arc]], char{1}))
      edges.push_back(graph_->edge[arc]);
  return edges;
}

double CutModel::fractionality() const {
  double most = 0;
  for (const double value : point_) most = std::max(most, std::min(value, 1 - value));
  return most;
}

Flags CutModel::live_edges() const {
  Flags live(graph_->edge_count, 0);
  for (const int arc : arc_of_)
    if (!domain.banned[arc]) live[graph_->edge[arc]] = 1;
  return live;
}

std::vector<int> CutModel::open_edges() const {
  const Flags live = live_edges();
  std::vector<int> edges;
  for (int edge = 0; edge < count_of(live); ++edge)
    if (live[edge]) edges.push_back(edge);
  return edges;
}

std::vector<int> CutModel::forced_arcs() const {
  std::vector<int> forced;
  for (const int node : graph_->nodes()) {
    int open = 0, last = kNone;
    for (const int arc : graph_->entering(node))
      if (!domain.banned[arc]) ++open, last = arc;
    if (open == 1 && domain.required[node]) forced.push_back(last);
  }
  return forced;
}

double CutModel::live_share() const {
  return 1.0 * (count_of(open_edges()) - count_of(forced_arcs())) / std::max(graph_->edge_count, 1);
}

int CutModel::heir_to_root() const {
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

void CutModel::conclude(int depth) {
  stop_separating();
  Graph& graph = instance_.graph;
  const Flags live = live_edges();
  for (int edge = 0; edge < graph_->edge_count; ++edge)
    if (!live[edge]) graph.remove_edge(edge);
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
