// The directed cut model with flow balance: its columns and rows, their separation, and the bounds
// that follow from any duals. The LP itself is solved elsewhere, and nothing it says is trusted.
//
// The first rows say that a node's column is the sum of its entering arcs; all later rows are
// inequalities.
#pragma once

#include <unordered_map>

#include "steiner/lp/first_order.hpp"
#include "steiner/lp/relaxation.hpp"
#include "steiner/lp/separation.hpp"

namespace treemip::steiner {

class CutModel : public Relaxation {
 public:
  CutModel(Instance& instance, const Dual& start, const CutModel* previous, bool all_arcs = false);

  double scale() const { return scale_; }  // from costs to the LP's numbers
  const std::vector<Row>& rows() const { return rows_; }
  int equation_count() const { return graph_->node_count(); }
  std::vector<double> objective() const;
  std::vector<double> lower_bounds() const;
  std::vector<double> upper_bounds() const;

  // Moves the point and the duals towards the LP's optimum.
  void take_steps(std::int64_t work);
  void set_duals(const std::vector<double>& duals);
  // The bound in this domain for the present duals, whose reduced costs then fix variables.
  Cost price();
  // Whether the ray shows that the domain is empty.
  bool refutes(const std::vector<double>& ray);

  void set_point(std::vector<double> columns);
  // Lets other threads, if there are any, begin the next `separate` while the point is used.
  void start_separating(double violation);
  void stop_separating() { separation_.reset(); }
  // Appends the rows that the point violates, and returns their number.
  int separate(double violation);
  // Removes the rows that have long been slack.
  void purge(int patience);

  // How far the point is from being integral.
  double fractionality() const;
  // kNone if no choice is left.
  int branching_column();
  Domain child(int column, bool used) const;
  void conclude(int extension_depth) override;

 private:
  double slack(const Row& row) const;
  bool add_row(Row row);
  std::optional<Row> cut_row(std::vector<int> set, int sink, Flags& in_set, Context& context) const;
  void add_cut(std::vector<int> set, int sink, double dual = 0);
  Row balance_row(int node) const;
  void fit_equation_duals();
  void add_chains(const Dual& start);
  void inherit(const CutModel& previous);
  void separate_local_rows(double violation);
  std::unique_ptr<Separation> new_separation(double violation, double creep);
  void add_rows(std::vector<std::vector<Row>> by_sink);
  Dual lagrangian(const std::vector<double>& duals, double factor, bool with_costs);
  std::vector<double> point_without_ties(const Flags& in_best);
  std::vector<double> regional_savings(const std::vector<double>& point,
                                       const Flags& in_best) const;

  std::vector<Cost> shift_;  // taken off the arcs into each terminal
  Cost total_shift_ = 0;
  double scale_ = 1;
  std::vector<Row> rows_;
  std::unordered_map<std::uint64_t, std::int64_t> serials_;  // of the rows, by their hashes
  Pace pace_{0, 0};
  std::int64_t last_serial_ = 0;
  double creep_ = 0.01;
  Flags in_set_;
  std::unique_ptr<Separation> separation_;  // the last, so that it ends first
};

}  // namespace treemip::steiner
