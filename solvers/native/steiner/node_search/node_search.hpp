// Branch, cut and price for undirected graphs, which branches on whether a node is in the tree.
// Its nodes are cheap, so it suits graphs that resist reductions and whose LP leaves a gap.
#pragma once

#include <optional>

#include "steiner/node_search/node_relaxation.hpp"

namespace treemip::steiner {

// Whether a few arcs lead from the first terminal to any node, as in a random graph and unlike a
// map. Reductions then find little, and short cuts make the LP's bound.
bool is_shallow(const Digraph& graph);

// The problem's side of the search. Its graph must stay as it is.
class Incumbent {
 public:
  virtual ~Incumbent() = default;

  virtual std::shared_ptr<const Digraph> view() = 0;
  // The greatest value of a tree that is worth finding.
  virtual Cost budget() const = 0;
  // Takes a bound on the trees within the budget.
  virtual void raise_bound(Cost bound) = 0;
  // Builds a tree in which each arc seems to have that share of its cost, and improves it.
  virtual void round(const std::vector<double>& share) = 0;
  // Takes the minimum spanning tree of the nodes, if they are connected.
  virtual void span(const Flags& nodes) = 0;
};

class NodeSearch {
 public:
  // See NodeRelaxation for the first three.
  NodeSearch(const Dual& start, std::vector<Cost> weights, Flags required,
             std::unique_ptr<Incumbent> incumbent, Context& context);

  bool is_current() const { return incumbent_->view() == graph_; }
  // Searches depth first for about so much work, on the threads of the context's team. Returns
  // whether it can go on: not once it is over, nor when it has run out of memory.
  bool advance(std::int64_t work);

 private:
  struct Node {
    NodeRelaxation relaxation;
    Cost bound;
    std::vector<Cost> rounds;  // their bounds
    int depth = 0;
  };

  class Batch;

  std::shared_ptr<const Digraph> graph_;
  std::unique_ptr<Incumbent> incumbent_;
  Context& context_;
  bool shallow_;
  std::vector<Node> stack_;
  std::optional<Node> root_;  // it goes on beside the search for as long as its bound rises
  bool root_stalled_ = false;
  Cost first_gap_ = 0;  // the root's, when the search began
  std::int64_t work_ = 0, rounding_work_ = 0, root_work_ = 0;
};

}  // namespace treemip::steiner
