#include "steiner/node_search/node_search.hpp"

#include <cmath>

#include "steiner/core/distances.hpp"
#include "steiner/core/team.hpp"

namespace treemip::steiner {

namespace {

// The rounds at a node end once the last few have closed less than a share of its gap.
struct Pace {
  int rounds;
  double share, violation;
};

constexpr Pace kRootPace{2, 0.15, 0.005}, kNodePace{1, 0.4, 0.02};
constexpr Pace kLatePace{4, 0.02, 0.005};
constexpr int kWorkPerRootRound = 7;   // in the search, for each unit at the root
constexpr int kRoundsWithOldCuts = 2;  // at a node below the root, unless it stalls sooner
constexpr int kWorkPerRounding = 10;   // in all, for each unit that builds trees
constexpr double kNearlyIntegral = 0.1;
constexpr double kRoundingNoise = 0.3;
constexpr double kDepthPerDoubling = 1.5;         // of the number of nodes
constexpr std::int64_t kMaxMemory = 300'000'000;  // bytes, in the waiting nodes

bool has_stalled(const std::vector<Cost>& bounds, Pace pace, Cost budget) {
  if (count_of(bounds) <= pace.rounds) return false;
  const auto recent = bounds.end() - pace.rounds;
  const auto before = static_cast<double>(*std::max_element(bounds.begin(), recent));
  const auto after = static_cast<double>(*std::max_element(recent, bounds.end()));
  return after - before <= pace.share * (static_cast<double>(budget) - after);
}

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
  std::vector<int> depth(graph.node_count(), kNone);
  const auto order = search_breadth_first(graph, {graph.terminals[0]}, depth, graph.node_count());
  return depth[order.back()] <= kDepthPerDoubling * std::log2(order.size());
}

NodeSearch::NodeSearch(const Dual& start, std::vector<Cost> weights, Flags required,
                       std::unique_ptr<Incumbent> incumbent, Context& context)
    : graph_(start.graph),
      incumbent_(std::move(incumbent)),
      context_(context),
      shallow_(is_shallow(*graph_)) {
  if (start.bound > incumbent_->budget()) return;
  // If the ascent has all but met the budget, the multipliers may still have some way to go.
  Cost raised = 0;
  for (const Chain& chain : start.chains) raised = capped_sum(raised, chain.total);
  const Cost gap = std::max(incumbent_->budget() + 1 - start.bound, raised / 1000);
  NodeRelaxation root(start, std::move(weights), std::move(required), gap, context);
  stack_.push_back({std::move(root), start.bound, {}});
}

// Rounds at the latest nodes of the stack, each on one thread. Only the owner of the context may
// use the incumbent.
class NodeSearch::Batch {
 public:
  Batch(NodeSearch& search, std::int64_t work)
      : search_(search),
        stack_(search.stack_),
        budget_(search.incumbent_->budget()),
        work_(search.work_),
        last_work_(search.work_ + std::min(work, kInfinity)) {
    for (const Node& node : stack_) memory_ += node.relaxation.memory();
  }

  // Returns whether there is memory for more.
  bool run() {
    Context& context = search_.context_;
    if (search_.root_ && !stack_.empty()) consider_restart();
    // At the root, the threads share the iterations of PDHG instead.
    while (stack_.size() == 1 && goes_on(context)) explore(0, context);
    const bool has_root = search_.root_ && stack_.size() > 1;
    Job(context, Job::members(context), [&](int, int member, Context& own) {
      if (member == 0 && has_root) raise_root();
      while (goes_on(own) && explore(member, own)) {
      }
    }).finish();
    span_decided();
    search_.work_ = work_;
    return memory_ <= kMaxMemory;
  }

 private:
  bool goes_on(const Context& context) const {
    return work_ < last_work_ && memory_ <= kMaxMemory && !context.stopped();
  }

  void raise_root() {
    Node& root = *search_.root_;
    Context& context = search_.context_;
    root.relaxation.work_in(context);
    while (!search_.root_stalled_ && root.bound <= budget_ &&
           search_.root_work_ < work_ / kWorkPerRootRound && !context.stopped()) {
      const std::int64_t start = context.work();
      search_.root_stalled_ = take_round(root, kLatePace, true);
      search_.root_work_ += context.work() - start;
    }
  }

  // Starts again if new cuts or trees have cut the root's gap to three fifths, and half of the
  // search tree is still to come.
  void consider_restart() {
    Node& root = *search_.root_;
    double to_come = 0;
    for (const Node& node : stack_) to_come += std::ldexp(1, -node.depth);
    const bool has_shrunk = budget_ - root.bound < search_.first_gap_ / 5 * 3;
    if (root.bound <= budget_ && !(to_come >= 0.5 && has_shrunk)) return;
    stack_.clear();
    memory_ = 0;
    root.rounds.clear();
    push(std::move(root));
    search_.root_.reset();
  }

  // Takes the latest node until it is pruned or split. Returns whether any node may be left.
  bool explore(int member, Context& context) {
    std::unique_lock lock(mutex_);
    if (stack_.empty()) {
      const bool awaited = busy_ > 0;
      lock.unlock();
      std::this_thread::yield();
      return awaited && !context.look_for_stop();
    }
    Node node = std::move(stack_.back());
    stack_.pop_back();
    const Busy busy(busy_);
    lock.unlock();
    memory_ -= node.relaxation.memory();
    node.relaxation.work_in(context);
    bool stalled = false;
    while (!stalled && node.bound <= budget_ && goes_on(context)) {
      const std::int64_t start = context.work();
      stalled = take_round(node, node.depth == 0 ? kRootPace : kNodePace, member == 0);
      work_ += context.work() - start;
    }
    if (node.bound <= budget_) stalled ? split(std::move(node)) : push(std::move(node));
    if (member == 0) span_decided();
    return true;
  }

  // Returns whether the node's bound has stalled.
  bool take_round(Node& node, Pace pace, bool is_owner) {
    NodeRelaxation& relaxation = node.relaxation;
    node.rounds.push_back(relaxation.improve());
    node.bound = std::max(node.bound, node.rounds.back());
    if (is_owner && node.bound <= budget_ && search_.rounding_work_ <= work_ / kWorkPerRounding)
      round(relaxation);
    if (node.bound > budget_) return false;
    const bool stalled = has_stalled(node.rounds, pace, budget_);
    relaxation.fix(budget_);
    if (stalled || node.depth == 0 || count_of(node.rounds) > kRoundsWithOldCuts)
      relaxation.separate(pace.violation, !search_.shallow_ || is_nearly_integral(relaxation));
    return stalled;
  }

  void round(const NodeRelaxation& relaxation) {
    Context& context = search_.context_;
    const std::int64_t start = context.work();
    const Digraph &live = relaxation.graph(), &whole = *search_.graph_;
    std::vector<double> share(whole.arc_count(), 1);
    const double noise = kRoundingNoise * context.random.fraction();
    for (const int arc : live.arcs()) {
      const double used = relaxation.arc_value(arc) * (1 - noise * context.random.fraction());
      for (const int way : {live.edge[arc], whole.twin[live.edge[arc]]})
        share[way] = std::max(share[way] - used, 1e-6);
    }
    search_.incumbent_->round(share);
    budget_ = search_.incumbent_->budget();
    search_.rounding_work_ += context.work() - start;
  }

  void split(Node node) {
    const int chosen = branching_node(node.relaxation);
    if (chosen == kNone) {
      const std::lock_guard lock(mutex_);
      return decided_.push_back(node.relaxation.required());
    }
    if (node.depth == 0) {
      search_.root_ = node;
      search_.root_stalled_ = false;
      search_.first_gap_ = budget_ - node.bound;
      search_.root_work_ = work_ / 4;
    }
    ++node.depth;
    node.rounds.clear();
    Node holding = node;
    node.relaxation.exclude(chosen);
    holding.relaxation.require(chosen);
    push(std::move(node));
    push(std::move(holding));
  }

  void push(Node node) {
    memory_ += node.relaxation.memory();
    const std::lock_guard lock(mutex_);
    stack_.push_back(std::move(node));
  }

  void span_decided() {
    const std::lock_guard lock(mutex_);
    for (const Flags& nodes : std::exchange(decided_, {})) search_.incumbent_->span(nodes);
    budget_ = search_.incumbent_->budget();
  }

  // Counts a thread that holds a node.
  struct Busy {
    explicit Busy(std::atomic<int>& threads) : count(threads) { ++count; }
    Busy(const Busy&) = delete;
    ~Busy() { --count; }

    std::atomic<int>& count;
  };

  NodeSearch& search_;
  std::mutex mutex_;  // guards the next two
  std::vector<Node>& stack_;
  std::vector<Flags>
      decided_;  // sets of nodes with no choice left, whose trees are yet to be built
  std::atomic<int> busy_{0};
  std::atomic<Cost> budget_;
  std::atomic<std::int64_t> work_, memory_{0};
  const std::int64_t last_work_;
};

bool NodeSearch::advance(std::int64_t work) {
  const bool has_room = Batch(*this, work).run();
  Cost bound = kInfinity;
  for (const Node& node : stack_) bound = std::min(bound, node.bound);
  incumbent_->raise_bound(root_ ? std::max(bound, root_->bound) : bound);
  return has_room && !stack_.empty();
}

}  // namespace treemip::steiner
