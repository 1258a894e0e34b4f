// Bounds from LP duals, in exact integers. The duals of the inequalities are rounded and taken as
// Lagrange multipliers; what is left, "each node has one parent at most", is solved by inspection.
// So the bound holds whatever the LP solver's errors.
#include <cmath>

#include "steiner/lp/cut_model.hpp"

namespace treemip::steiner {

Dual CutModel::lagrangian(const std::vector<double>& duals, double factor, bool with_costs) {
  double total = 0;
  for (int index = equation_count(); index < count_of(rows_); ++index)
    if (duals[index] > 0) total += duals[index] * factor;
  std::vector<Cost> paid(column_count(), 0);
  WideSum bound;
  std::int64_t work = graph_->arc_count();
  if (total < static_cast<double>(kInfinity))
    for (int index = equation_count(); index < count_of(rows_); ++index) {
      if (!(duals[index] > 0)) continue;
      const Row& row = rows_[index];
      const auto multiplier = static_cast<Cost>(duals[index] * factor + 0.5);
      bound.add(multiplier, row.least);
      for (const int column : row.plus) paid[column] += multiplier;
      for (const int column : row.minus) paid[column] -= multiplier;
      work += row.plus.size() + row.minus.size();
    }
  instance_.context().spend(work);
  std::vector<Cost> net(graph_->arc_count(), 0);
  for (const int arc : arc_of_)
    net[arc] = (with_costs ? graph_->cost[arc] : 0) - paid[column_[arc]] -
               paid[node_column(graph_->head[arc])];
  return cheapest_parents(bound, net);
}

Cost CutModel::price() {
  std::vector<double> duals;
  for (const Row& row : rows_) duals.push_back(row.dual);
  dual_ = lagrangian(duals, 1 / scale_, true);
  if (dual_.bound < 0) dual_ = lagrangian(duals, 0, true);
  return ascend_and_fix();
}

bool CutModel::refutes(const std::vector<double>& ray) {
  double total = 0;
  for (const double value : ray) total += std::abs(value);
  return total > 0 && lagrangian(ray, 1e15 / total, false).bound > 0;
}

}  // namespace treemip::steiner
