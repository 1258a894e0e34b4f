#include "steiner/node_search/node_search.hpp"

#include <cmath>

namespace treemip::steiner {

namespace {

// The rounds at a node end once the last few have closed less than a share of its gap.
struct Pace {
  int rounds;
  double share, violation;
};

constexpr Pace kRootPace{2, 0.15, 0.005}, kNodePace{1, 0.4, 0.02};
constexpr int kRoundsWithOldCuts = 2;   // at a node below the root, unless it stalls sooner
constexpr double kRoundingShare = 0.1;  // of the work
constexpr double kNearlyIntegral = 0.1;
constexpr double kRoundingNoise = 0.3;
constexpr double kDepthPerDoubling = 1.5;  // of the number of nodes
constexpr double kSupport = 0.02;
constexpr std::int64_t kMaxMemory = 300'000'000;  // bytes, in the waiting nodes

bool is_nearly_integral(const NodeRelaxation& relaxation) {
  for (const int node : relaxation.graph().nodes())
    if (std::abs(relaxation.node_value(node) - 0.5) < 0.5 - kNearlyIntegral) return false;
  return true;
}

// A node that is fractional and has many children, or kNone if all are decided.
int branching_node(const NodeRelaxation& relaxation) {
  const Digraph& live = relaxation.graph();
  int chosen = kNone;
  double best = -1;
  for (const int node : live.nodes()) {
    if (!relaxation.is_open(node)) continue;
    const double value = relaxation.node_value(node);
    double children = 0.01;
    for (const OutArc& out : live.leaving(node)) children += relaxation.arc_value(out.arc);
    const double score = std::sqrt(value) * (1 - value + 1e-6) * children;
    if (chosen == kNone || score > best) best = score, chosen = node;
  }
  return chosen;
}

}  // namespace

bool is_shallow(const Digraph& graph) {
  if (graph.terminals.empty()) return true;
  std::vector<int> depth(graph.node_count(), kNone), order{graph.terminals[0]};
  depth[order[0]] = 0;
  for (int i = 0; i < count_of(order); ++i)
    for (const OutArc& out : graph.leaving(order[i]))
      if (depth[out.head] == kNone)
        depth[out.head] = depth[order[i]] + 1, order.push_back(out.head);
  return depth[order.back()] <= kDepthPerDoubling * std::log2(order.size());
}

NodeSearch::NodeSearch(const Dual& start, std::vector<Cost> weights, Flags required,
                       std::unique_ptr<Incumbent> incumbent, Context& context)
    : graph_(start.graph),
      incumbent_(std::move(incumbent)),
      context_(context),
      shallow_(is_shallow(*graph_)) {
  if (prunes(start.bound)) return;
  // If the ascent has all but met the budget, the multipliers may still have some way to go.
  Cost raised = 0;
  for (const Chain& chain : start.chains) raised = capped_sum(raised, chain.total);
  const Cost gap = std::max(incumbent_->budget() + 1 - start.bound, raised / 1000);
  NodeRelaxation root(start, std::move(weights), std::move(required), gap, context);
  stack_.push_back({std::move(root), start.bound, {}});
}

bool NodeSearch::is_full() const {
  std::int64_t held = 0;
  for (const Node& node : stack_) held += node.relaxation.memory();
  return held > kMaxMemory;
}

bool NodeSearch::advance(std::int64_t work) {
  for (const std::int64_t before = work_;
       !stack_.empty() && work_ - before < work && !is_full() && !context_.stopped();) {
    const std::int64_t start = context_.work();
    take_round();
    work_ += context_.work() - start;
  }
  Cost bound = kInfinity;
  for (const Node& node : stack_) bound = std::min(bound, node.bound);
  incumbent_->raise_bound(bound);
  return !stack_.empty() && !is_full();
}

void NodeSearch::take_round() {
  Node& node = stack_.back();
  NodeRelaxation& relaxation = node.relaxation;
  if (prunes(node.bound)) return stack_.pop_back();
  node.rounds.push_back(relaxation.improve());
  node.bound = std::max(node.bound, node.rounds.back());
  if (!prunes(node.bound) &&
      static_cast<double>(rounding_work_) <= kRoundingShare * static_cast<double>(work_))
    round(relaxation);
  if (prunes(node.bound)) return stack_.pop_back();
  const bool stalled = has_stalled(node), at_root = node.depth == 0;
  relaxation.fix(incumbent_->budget());
  if (stalled || at_root || count_of(node.rounds) > kRoundsWithOldCuts)
    relaxation.separate((at_root ? kRootPace : kNodePace).violation,
                        !shallow_ || is_nearly_integral(relaxation));
  if (stalled) branch();
}

bool NodeSearch::has_stalled(const Node& node) const {
  const Pace pace = node.depth == 0 ? kRootPace : kNodePace;
  if (count_of(node.rounds) <= pace.rounds) return false;
  const auto recent = node.rounds.end() - pace.rounds;
  const auto before = static_cast<double>(*std::max_element(node.rounds.begin(), recent));
  const auto after = static_cast<double>(*std::max_element(recent, node.rounds.end()));
  return after - before <= pace.share * (static_cast<double>(incumbent_->budget()) - after);
}

void NodeSearch::round(const NodeRelaxation& relaxation) {
  const std::int64_t start = context_.work();
  const Digraph& live = relaxation.graph();
  std::vector<double> share(graph_->arc_count(), 1);
  const double noise = kRoundingNoise * context_.random.fraction();
  for (const int arc : live.arcs()) {
    const double used = relaxation.arc_value(arc) * (1 - noise * context_.random.fraction());
    for (const int way : {live.edge[arc], graph_->twin[live.edge[arc]]})
      share[way] = std::max(share[way] - used, 1e-6);
  }
  incumbent_->round(share);
  rounding_work_ += context_.work() - start;
}

void NodeSearch::branch() {
  Node& node = stack_.back();
  const int chosen = branching_node(node.relaxation);
  if (chosen == kNone) {
    incumbent_->span(node.relaxation.required());
    return stack_.pop_back();
  }
  ++node.depth;
  node.rounds.clear();
  Node sibling = node;
  node.relaxation.exclude(chosen);
  sibling.relaxation.require(chosen);
  stack_.push_back(std::move(sibling));
}

std::vector<int> NodeSearch::support() const {
  std::vector<int> edges;
  if (stack_.empty()) return edges;
  const auto is_used = [&](int node) {
    return stack_.back().relaxation.node_value(node) > kSupport;
  };
  for (const int arc : graph_->arcs())
    if (arc < graph_->twin[arc] && is_used(graph_->tail[arc]) && is_used(graph_->head[arc]))
      edges.push_back(graph_->edge[arc]);
  return edges;
}

}  // namespace treemip::steiner
