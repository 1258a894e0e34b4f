// The columns of the cut model, and its approximate solution.
#include "steiner/lp/cut_model.hpp"

#include <cmath>

namespace treemip::steiner {

namespace {

// The mean cost of a tree's arc in the LP: large beside the solver's absolute tolerances.
constexpr double kTypicalCost = 256;
constexpr double kLargestCost = 1e9;

}  // namespace

CutModel::CutModel(Instance& instance, const Dual& start, const CutModel* previous, bool all_arcs)
    : Relaxation(instance, start, all_arcs),
      shift_(graph_->node_count(), 0),
      rows_(graph_->node_count()),
      in_set_(graph_->node_count(), 0) {
  for (const int arc : arc_of_) rows_[graph_->head[arc]].plus.push_back(column_[arc]);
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

double CutModel::fractionality() const {
  double most = 0;
  for (const double value : point_) most = std::max(most, std::min(value, 1 - value));
  return most;
}

void CutModel::conclude(int depth) {
  stop_separating();
  Relaxation::conclude(depth);
}

}  // namespace treemip::steiner
