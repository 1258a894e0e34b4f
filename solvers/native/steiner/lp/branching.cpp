// Choosing where to branch. A branching that gains nothing doubles the search, and most do: a
// PDHG point lies amid all the optimal ones, so its fractions are mostly ties between trees.
#include <cmath>

#include "common/disjoint_sets.hpp"
#include "steiner/lp/cut_model.hpp"
#include "steiner/primal/heuristics.hpp"

namespace treemip::steiner {

namespace {

constexpr double kLean = 0.001;       // of the gap, on each arc; more would hide small savings too
constexpr double kLeanWeight = 3;     // of the lean; so light a weight moves the point quickly
constexpr double kDeparture = 0.02;   // from the best tree; less is the noise of a PDHG point
constexpr double kLeastShare = 1e-3;  // of a region that saves nothing
constexpr double kFullDoubt = 0.2;    // a fraction that stays this far from integral is no tie

}  // namespace

// Costs that lean a little towards the best tree settle the ties, and leave the fractions that
// cause the gap.
std::vector<double> CutModel::point_without_ties(const Flags& in_best) {
  const Cost gap =
      std::clamp<Cost>(instance_.budget() + instance_.step() - dual_.bound, 1, kMaxTreeCost);
  const double lean = kLean * scale_ * static_cast<double>(gap);
  Columns columns{objective(), lower_bounds(), upper_bounds()};
  for (int column = 0; column < count_of(arc_of_); ++column)
    columns.cost[column] += in_best[graph_->edge[arc_of_[column]]] ? -lean : lean;
  std::vector<double> point = point_, duals;
  for (const Row& row : rows_) duals.push_back(row.dual);
  Pace pace{0, kLeanWeight * lean};
  take_first_order_steps(columns, rows_, equation_count(), point, pace, instance_.context());
  set_duals(duals);
  return point;
}

// The point departs from the best tree in separate regions. Each node gets what its region saves,
// as a share of the most that any does.
std::vector<double> CutModel::regional_savings(const std::vector<double>& point,
                                               const Flags& in_best) const {
  std::vector<double> surplus(in_best.begin(), in_best.end()), saving(graph_->node_count(), 0);
  for (const int arc : arc_of_) surplus[graph_->edge[arc]] -= point[column_[arc]];
  std::vector<int> departing;
  for (int id = 0; id < graph_->edge_count; ++id)
    if (std::abs(surplus[id]) > kDeparture) departing.push_back(id);
  const Graph& graph = instance_.graph;
  DisjointSets regions(graph_->node_count());
  for (const int id : departing) regions.unite(graph.edge(id).tail, graph.edge(id).head);
  for (const int id : departing)
    saving[regions.find(graph.edge(id).tail)] +=
        surplus[id] * static_cast<double>(graph.edge(id).cost);
  const double most = std::max(*std::max_element(saving.begin(), saving.end()), 1.0);
  std::vector<double> shares(graph_->node_count());
  for (const int node : graph_->nodes())
    shares[node] = std::max(saving[regions.find(node)] / most, kLeastShare);
  return shares;
}

int CutModel::branching_column() {
  stop_separating();
  Flags in_best(graph_->edge_count, 0);
  for (const int arc : refresh_elites(instance_, 1, 1).arcs) in_best[graph_->edge[arc]] = 1;
  const std::vector<double> untied = point_without_ties(in_best);
  const std::vector<double> saving = regional_savings(untied, in_best);
  // Fractional nodes, then fractional arcs; then, as the LP may be imprecise, any open choice.
  const double least = std::max(fractionality() / 4, kIntegral);
  std::pair<int, double> best{0, 0};
  int chosen = kNone;
  const auto consider = [&](int column, int tier, double weight) {
    const double value = point_[column], distance = std::min(value, 1 - value);
    const double doubt =
        std::clamp(std::min(untied[column], 1 - untied[column]), kLeastShare, kFullDoubt);
    const double score = value * value * (1 - value) * weight * doubt;
    const auto rank = distance > least ? std::pair(tier, score) : std::pair(1, value);
    if (rank > best) best = rank, chosen = column;
  };
  for (const int node : graph_->nodes()) {
    int open = 0;
    for (const int arc : graph_->entering(node)) open += !domain.banned[arc];
    double children = 0;
    for (const OutArc& out : graph_->leaving(node)) children += arc_value(out.arc);
    children /= point_[node_column(node)] + kIntegral;
    if (open > 0 && !domain.required[node]) consider(node_column(node), 3, children * saving[node]);
    if (open > 1)
      for (const int arc : graph_->entering(node))
        if (!domain.banned[arc]) consider(column_[arc], 2, saving[node]);
  }
  return chosen;
}

Domain CutModel::child(int column, bool used) const {
  Domain result = domain;
  const int chosen = column < count_of(arc_of_) ? arc_of_[column] : kNone;
  const int node = chosen == kNone ? column - count_of(arc_of_) : graph_->head[chosen];
  if (used) result.required[node] = 1;
  for (const int arc : graph_->entering(node))
    if (chosen == kNone ? !used : used != (arc == chosen)) result.banned[arc] = 1;
  if (chosen == kNone && !used)
    for (const OutArc& out : graph_->leaving(node)) result.banned[out.arc] = 1;
  return result;
}

}  // namespace treemip::steiner
