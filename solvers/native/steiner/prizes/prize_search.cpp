#include "steiner/prizes/prize_search.hpp"

#include "steiner/prizes/prize_dual.hpp"
#include "steiner/prizes/prize_trees.hpp"

namespace treemip::steiner {

namespace {

constexpr int kAscents = 4;

// A tree's value in the search is the root's weight less its profit.
class PrizeIncumbent : public Incumbent {
 public:
  PrizeIncumbent(PrizeInstance& instance, int root, Cost step)
      : instance_(instance), root_(root), root_weight_(instance.weight(root)), step_(step) {}

  std::shared_ptr<const Digraph> view() override { return instance_.view(); }
  Cost budget() const override { return root_weight_ - instance_.best_profit() - step_; }

  void raise_bound(Cost bound) override {
    instance_.lower_ceiling(root_weight_ - std::min(bound, budget() + 1));
  }

  void round(const std::vector<double>& share) override { construct(instance_, share, 2); }
  void span(const Flags& nodes) override { span_nodes(instance_, nodes, root_); }

 private:
  PrizeInstance& instance_;
  int root_;
  Cost root_weight_, step_;
};

}  // namespace

NodeSearch search_nodes(PrizeInstance& instance, Cost step) {
  PrizeDual best = ascend(instance, false, true);
  for (int turn = 1; turn < kAscents; ++turn)
    if (PrizeDual other = ascend(instance, turn % 2, true); other.dual.bound > best.dual.bound)
      best = std::move(other);
  Dual& dual = best.dual;
  dual.bound =
      instance.solved() ? kInfinity : dual.bound + instance.weight(dual.root) - best.most_profit;
  return NodeSearch(dual, best.view->weight, best.view->is_required,
                    std::make_unique<PrizeIncumbent>(instance, dual.root, step),
                    instance.context());
}

}  // namespace treemip::steiner
