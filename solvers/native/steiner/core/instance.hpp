// A Steiner problem under way: its reduced graph, its best tree and its lower bound.
//
// Only trees that beat the best one by a step are sought. Every reduction keeps this true: if the
// input has such a tree, the reduced graph has an optimal one.
#pragma once

#include <memory>

#include "steiner/core/context.hpp"
#include "steiner/core/digraph.hpp"

namespace treemip::steiner {

struct Precision {
  Cost grain = 1;        // divides every cost
  double tolerance = 0;  // the relative gain too small to seek
};

// A good tree, remembered by the labels of its nodes so that it outlives reductions.
struct Elite {
  Cost cost;
  std::vector<int> labels;
  std::int64_t version;  // of the graph that `tree` lies in
  Tree tree;
  std::int64_t redrawn_in = -1;
};

class Instance {
 public:
  Instance(Input input, Precision precision, std::shared_ptr<Context> context);

  // A subproblem that shares this one's context.
  Instance part(Input input) const;

  // Compacts the graph, so earlier node and edge ids lapse if it has changed.
  std::shared_ptr<const Digraph> view();

  // Whether the ids of this view still hold, though edges may have gone since.
  bool keeps_ids_of(const std::shared_ptr<const Digraph>& view) const { return view == view_; }

  bool shares_ids_with(const Instance& other) const { return other.keeps_ids_of(view_); }

  Context& context() { return *context_; }
  void set_context(std::shared_ptr<Context> context) { context_ = std::move(context); }
  const Precision& precision() const { return precision_; }
  const Input& input() const { return *input_; }

  Cost upper() const { return upper_; }
  Cost lower() const { return lower_; }
  Cost step() const;
  // The most that a tree of the reduced graph may cost to be worth finding.
  Cost budget() const { return upper_ - step() - graph.fixed_cost(); }
  bool solved() const { return lower_ > upper_ - step(); }

  // Seeks only trees that beat this cost.
  void cut_off(Cost cost) { upper_ = std::min(upper_, cost); }
  // Takes a bound on the trees of the reduced graph that are within the budget.
  void raise_lower(Cost bound);
  // Takes a tree of the input that holds the terminals, before anything is reduced.
  void start_from(std::vector<int> edges);
  // Takes a tree of the present view.
  void offer(const Tree& tree);
  // Takes the trees and bounds of a copy, and loses the edges that it has lost to a bound. Neither
  // may have been compacted since.
  void absorb(const Instance& copy);
  // Concludes what follows if one terminal is left.
  void settle();

  bool has_tree() const { return has_tree_; }
  // The best tree, as edges of the input.
  std::vector<int> best_edges() const;

  Graph graph;
  std::vector<Elite> elites;  // cheapest first

 private:
  void keep_if_best(const std::vector<int>& edges, Cost cost);

  std::shared_ptr<const Input> input_;
  Precision precision_;
  std::shared_ptr<Context> context_;
  std::shared_ptr<const Digraph> view_;
  std::int64_t view_version_ = -1;
  Cost upper_ = kInfinity, lower_ = 0;
  bool has_tree_ = false;
  std::vector<int> best_origins_;
};

}  // namespace treemip::steiner
