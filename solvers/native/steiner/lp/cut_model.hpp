// The directed cut model with flow balance: its columns and rows, their separation, and the bounds
// that follow from any duals. The LP itself is solved elsewhere, and nothing it says is trusted.
//
// There is a column for each arc that is not ruled out, then one for each node. The first rows say
// that a node's column is the sum of its entering arcs; all later rows are inequalities.
#pragma once

#include <unordered_map>

#include "steiner/core/instance.hpp"
#include "steiner/dual/dual.hpp"
#include "steiner/lp/first_order.hpp"
#include "steiner/lp/separation.hpp"

namespace treemip::steiner {

constexpr double kIntegral = 1e-6;

// A node of the search tree.
struct Domain {
  Flags banned;                       // arcs
  Flags required;                     // nodes
  std::shared_ptr<const void> model;  // tells whose it is
};

class CutModel {
 public:
  // The instance's graph must stay as it is until `conclude`.
  CutModel(Instance& instance, const Dual& start, const CutModel* previous, bool all_arcs = false);

  bool is_current() const { return instance_.view() == graph_; }
  Instance& instance() const { return instance_; }
  int column_count() const { return count_of(arc_of_) + graph_->node_count(); }
  const std::vector<Row>& rows() const { return rows_; }
  int equation_count() const { return graph_->node_count(); }
  double scale() const { return scale_; }  // from costs to the LP's numbers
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
  const Dual& dual() const { return dual_; }

  void set_point(std::vector<double> columns);
  // Lets other threads, if there are any, begin the next `separate` while the point is used.
  void start_separating(double violation);
  void stop_separating() { separation_.reset(); }
  // Appends the rows that the point violates, and returns their number.
  int separate(double violation);
  // Removes the rows that have long been slack.
  void purge(int patience);
  // Offers the instance a tree that follows the point.
  void round(double noise);
  // The edges that the point uses.
  std::vector<int> support() const;

  // How far the point is from being integral.
  double fractionality() const;
  // kNone if no choice is left.
  int branching_column();
  Domain child(int column, bool used) const;
  // The edges that the domain still allows, and the share of all that it leaves undecided.
  std::vector<int> open_edges() const;
  double live_share() const;
  // Carries the root domain over to the instance's graph.
  void conclude(int extension_depth);
  // The terminal of the instance's present graph that best stands for this model's root.
  int heir_to_root() const;

  Domain domain;

 private:
  int node_column(int node) const { return count_of(arc_of_) + node; }
  double arc_value(int arc) const { return column_[arc] == kNone ? 0 : point_[column_[arc]]; }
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
  void fix_by_reduced_costs();
  std::vector<double> point_without_ties(const Flags& in_best);
  std::vector<double> regional_savings(const std::vector<double>& point,
                                       const Flags& in_best) const;
  Flags live_edges() const;
  std::vector<int> forced_arcs() const;

  Instance& instance_;
  std::shared_ptr<const Digraph> graph_;
  std::vector<int> column_, arc_of_;
  std::vector<Cost> shift_;  // taken off the arcs into each terminal
  Cost total_shift_ = 0;
  double scale_ = 1;  // from costs to the LP's numbers
  std::vector<Row> rows_;
  std::unordered_map<std::uint64_t, std::int64_t> serials_;  // of the rows, by their hashes
  std::vector<double> point_;
  Pace pace_{0, 0};
  std::int64_t last_serial_ = 0;
  double creep_ = 0.01;
  Dual dual_;
  std::vector<Cost> absence_price_;  // what leaving a node out adds to the bound
  Flags in_set_;
  std::unique_ptr<Separation> separation_;  // the last, so that it ends first
};

}  // namespace treemip::steiner
