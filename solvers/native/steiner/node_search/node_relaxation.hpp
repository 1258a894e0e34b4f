// The directed cut model at one node of a search, with weights on the nodes. A copy is a child's
// warm start.
//
// The value of a tree is the costs of its arcs less the weights of its nodes but the root. The LP
// holds only the active arcs: those in use, and those of least reduced cost into each node. All
// arcs are priced in integers, so the bound holds whatever the LP's errors.
#pragma once

#include "steiner/dual/dual.hpp"

namespace treemip::steiner {

class NodeRelaxation {
 public:
  // The leaves of a tree must be terminals of the dual's graph. Its chains give the first cuts, and
  // the gap tells how far their multipliers have to go.
  NodeRelaxation(const Dual& start, std::vector<Cost> weights, Flags required, Cost gap,
                 Context& context);

  // The arcs that are not ruled out. `edge` has their ids in the first graph.
  const Digraph& graph() const { return *dual_.graph; }
  const Flags& required() const { return required_; }
  bool is_open(int node) const { return !required_[node] && graph().entering(node).size() > 0; }
  double node_value(int node) const { return nodes_[node].value; }
  double arc_value(int arc) const { return arcs_[arc].value; }

  // For the thread that uses it from now on.
  void work_in(Context& context) { context_ = &context; }
  // Roughly, in bytes. Copies share some of it.
  std::int64_t memory() const;

  // Moves the point and the multipliers towards the LP's optimum, and returns the new bound.
  Cost improve();
  // Adds the cuts that the point violates, and drops those that have been idle. Cuts of many
  // arcs are sought only if `thorough`, and if there are no others.
  void separate(double violation, bool thorough);
  // Rules out arcs and requires nodes by the reduced costs that the last `improve` has left.
  void fix(Cost budget);

  void require(int node) { required_[node] = 1; }
  void exclude(int node);

 private:
  struct Arc {
    double value = 0;
    double multiplier = 0;  // of the row: this arc and its twin are used no more than its tail
    int lease = 0;          // the rounds for which it stays active
  };

  struct Node {
    double value = 0;
    double multiplier = 0;  // of the row: what enters a node that is no terminal leaves it
    double level = 0;       // the dual of the equation: its value is that of its entering arcs
  };

  // A tree that holds the sink enters the set.
  struct Cut {
    std::shared_ptr<const std::vector<int>> set;
    std::uint64_t hash;
    int sink;
    double multiplier = 0;
    bool idle = false;  // whether the LP has left that at 0
  };

  class ActiveLp;

  void add_cut(std::vector<int> set, int sink, double multiplier);
  std::int64_t cut_members() const;
  std::vector<Cost> apply_multipliers();
  void price();
  void choose_active_arcs();
  void keep_arcs(const Flags& kept);

  Context* context_;
  std::shared_ptr<const std::vector<Cost>> weights_;
  Flags required_;
  std::vector<Arc> arcs_;
  std::vector<Node> nodes_;
  std::vector<Cut> cuts_;
  double unit_;             // the cost that is 1 in the LP
  double step_weight_ = 1;  // of PDHG's dual step against its primal one
  Dual dual_;
  std::vector<Cost> absence_price_;  // what leaving a node out adds to the bound
};

}  // namespace treemip::steiner
