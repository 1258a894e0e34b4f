// A problem with prizes under way. Nodes have weights of either sign, and the tree of the greatest
// profit is sought: the weights of its nodes less the costs of its edges. It holds the graph's
// terminals, of which there may be none.
//
// Only trees that beat the best one are sought. Every reduction keeps this true: if the input has
// such a tree, the reduced graph has an optimal one. Each node has been tried as a tree by itself.
#pragma once

#include <memory>

#include "steiner/core/context.hpp"
#include "steiner/core/digraph.hpp"

namespace treemip::steiner {

// Its `terminals` are the nodes that can be of use as leaves: those that are required, and those
// that weigh more than their cheapest edge. Some optimal tree has no other leaves.
struct PrizeView : Digraph {
  PrizeView(const Graph& graph, const std::vector<Cost>& weight_by_label);

  std::vector<Cost> weight;
  std::vector<int> required;
  Flags is_required;
};

struct PrizeTree {
  int top = kNone;
  std::vector<int> arcs;  // each after the arc that enters its tail
  Cost profit = -kInfinity;
};

class PrizeInstance {
 public:
  PrizeInstance(Input input, std::vector<Cost> weights, Cost grain,
                std::shared_ptr<Context> context);

  // The problem on some edges of the present view. It shares this one's context.
  PrizeInstance part(const std::vector<int>& edges);

  // Compacts the graph, so earlier node and edge ids lapse if it has changed.
  std::shared_ptr<const PrizeView> view();

  Context& context() { return *context_; }
  const Input& input() const { return *input_; }
  const std::vector<Cost>& weight_by_label() const { return weights_; }
  Cost weight(int node) const { return weights_[graph.label(node)]; }
  // Whether the node was in the best tree of the reduced graph that has been seen.
  bool is_favoured(int node) const { return favoured_[graph.label(node)]; }

  Cost grain() const { return grain_; }
  Cost best_profit() const { return best_profit_; }
  // The least profit that is worth finding.
  Cost goal() const { return best_profit_ + grain_; }
  // No tree that reaches the goal has more profit.
  Cost ceiling() const { return ceiling_; }
  bool solved() const { return ceiling_ < goal(); }
  void lower_ceiling(Cost profit) { ceiling_ = std::min(ceiling_, profit); }

  // Makes one node of the edge's ends, for trees that hold the edge or neither end.
  int contract(int edge);
  // Adds the edge that stands for the passage through a node.
  void add_passage(int node, const Link& left, const Link& right);

  // Takes a tree of the input, as a node and its edges, before anything is reduced.
  void start_from(int node, std::vector<int> edges);
  // Takes a tree of the present view.
  void offer(const PrizeTree& tree);
  // Takes the best tree of a copy, if that is better.
  void accept(const PrizeInstance& copy);

  bool has_tree() const { return best_profit_ > -kInfinity; }
  // The best tree, as one of its nodes and its edges in the input.
  int best_node() const { return best_node_; }
  std::vector<int> best_edges() const;

  Graph graph;

 private:
  void offer_alone(int node);

  std::shared_ptr<const Input> input_;
  std::shared_ptr<Context> context_;
  Cost grain_;
  std::vector<Cost> weights_;       // by label
  std::vector<int> inner_origins_;  // by label: the edges that have been contracted into the node
  Flags favoured_;                  // by label
  std::shared_ptr<const PrizeView> view_;
  std::int64_t view_version_ = -1;
  Cost best_profit_ = -kInfinity, ceiling_ = 0;
  int best_node_ = kNone;
  std::vector<int> best_origins_;
};

}  // namespace treemip::steiner
