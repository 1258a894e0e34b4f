// The multi-commodity flow LP, solved by the alternating direction method of multipliers (ADMM).
//
// Each sink draws a unit of its own commodity from the root, and an arc costs as much as its
// largest flow. An iteration has two halves. Each edge moves its flows along the potentials, and
// cuts them off at the capacity that pays for itself. Then the potentials answer the demand that is
// left unmet, by a linear system in the graph's Laplacian. One factorisation serves many
// commodities. It carries news across the whole graph at once, so a large grid needs no more
// iterations than a small one.
#pragma once

#include "steiner/flow/commodities.hpp"
#include "steiner/flow/kernels.hpp"
#include "steiner/flow/region.hpp"

namespace treemip::steiner {

// Each commodity has a height at each node, which is zero at the root. Any tree pays at least the
// heights of the sinks, plus its arcs' costs less their loads.
struct Heights {
  Cost quantum;  // the unit of the next two
  std::int64_t of_sinks = 0;
  std::vector<std::int64_t> loads;  // by arc: the sum of the rises along it
  std::vector<Chain> chains;        // if asked for
};

// Costs are given by arc, and are negative for one that is banned.
class Admm {
 public:
  // For the arcs that are not banned. The potentials start from the dual's chains.
  Admm(const Dual& start, const Commodities& commodities, const Flags& banned, Context& context);

  void iterate(const std::vector<double>& costs, int count, Context& context);
  // Those of the shortest paths, when the costs are shared out in step with the potentials.
  Heights heights(const std::vector<double>& costs, bool with_chains, Context& context);

  // Calls `visit(arc, value)`.
  template <class Visit>
  void for_each_capacity(Visit visit) const {
    for (int id = 0; id < count_of(edges_); ++id)
      for (const int way : {0, 1})
        if (arcs_[id][way] != kNone) visit(arcs_[id][way], edges_[id].capacity[way]);
  }

 private:
  struct Group {
    int region;  // the first is the whole graph
    int first_node, first_edge;
    std::vector<int> sinks;  // by lane, in the region's numbers
  };

  // The first block of the first group, as it was.
  struct Sample {
    std::vector<Lanes> flows, potentials;
  };

  std::vector<Ends> order_edges(int root, const Flags& banned, int& eliminated, Context& context);
  void list_slots();
  void set_steps(const std::vector<double>& costs, Context& context);
  Sample take_sample() const;
  void adapt_weight(const Sample& before);
  FlowArrays arrays(float relaxation);
  FlowGroup view_of(const Group& group) const;
  float& at(std::vector<Lanes>& rows, int row, int lane) {
    return rows[std::size_t(row) * blocks_ + lane / kLanes].lane[lane % kLanes];
  }
  int node_of(const Group& group, int number) const {
    return node_at_[regions_[group.region].nodes[number]];
  }

  int blocks_;
  const FlowKernels& kernels_;
  std::shared_ptr<const Digraph> graph_;
  std::vector<int> position_, node_at_;
  std::vector<Ends> arcs_;  // of each edge, by direction
  std::vector<FlowEdge> edges_;
  Flags used_;
  std::vector<Region> regions_;
  std::vector<Group> groups_;
  std::vector<int> first_slot_;
  std::vector<FlowSlot> slots_;
  std::vector<Lanes> flows_, potentials_, shortfalls_;
  std::vector<std::vector<Lanes>> scratch_;  // by thread
  double unit_;                              // the typical cost, which counts as 1
  double weight_;                            // of the primal steps against the dual ones
};

}  // namespace treemip::steiner
