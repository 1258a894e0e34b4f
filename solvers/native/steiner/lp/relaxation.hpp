// What the search needs of an LP relaxation: its point, the bound that it proves, and the arcs and
// nodes that are decided. Nothing that an LP solver says is trusted.
//
// There is a column for each arc that is not ruled out, then one for each node.
#pragma once

#include "steiner/core/instance.hpp"
#include "steiner/dual/dual.hpp"

namespace treemip::steiner {

constexpr double kIntegral = 1e-6;

// A node of the search tree.
struct Domain {
  Flags banned;                       // arcs
  Flags required;                     // nodes
  std::shared_ptr<const void> model;  // tells whose it is
};

// What it takes to build a tree that follows a point, on this instance or on a copy.
struct Rounding {
  std::shared_ptr<const Digraph> graph;
  std::vector<double> weight;
  int root;
};

class Relaxation {
 public:
  virtual ~Relaxation() = default;

  bool is_current() const { return instance_.view() == graph_; }
  Instance& instance() const { return instance_; }
  int column_count() const { return count_of(arc_of_) + graph_->node_count(); }
  const Dual& dual() const { return dual_; }

  Rounding rounding(double noise) const;
  // The edges that the point uses.
  std::vector<int> support() const;

  // The edges that the domain still allows, and the share of all that it leaves undecided.
  std::vector<int> open_edges() const;
  double live_share() const;
  // Carries the root domain over to the instance's graph.
  virtual void conclude(int extension_depth);
  // The terminal of the instance's present graph that best stands for this model's root.
  int heir_to_root() const;

  Domain domain;

 protected:
  // The instance's graph must stay as it is until `conclude`.
  Relaxation(Instance& instance, const Dual& start, bool all_arcs);

  int node_column(int node) const { return count_of(arc_of_) + node; }
  double arc_value(int arc) const { return column_[arc] == kNone ? 0 : point_[column_[arc]]; }
  // What is left of a Lagrangean relaxation, "each node has one parent at most", solved by
  // inspection. `net` has the arcs' costs under the multipliers.
  Dual cheapest_parents(WideSum bound, const std::vector<Cost>& net);
  // Raises the bound of `dual_` by a dual ascent, fixes variables by reduced costs, and returns it.
  Cost ascend_and_fix();

  Instance& instance_;
  std::shared_ptr<const Digraph> graph_;
  std::vector<int> column_, arc_of_;
  std::vector<double> point_;
  Dual dual_;

 private:
  Flags live_edges() const;
  std::vector<int> forced_arcs() const;

  std::vector<Cost> absence_price_;  // what leaving a node out adds to the bound
};

}  // namespace treemip::steiner
