#include "steiner/treewidth/decomposition.hpp"

#include <array>
#include <cmath>
#include <optional>

#include "steiner/treewidth/elimination.hpp"

namespace treemip::steiner {

namespace {

constexpr double kSearchShare = 0.05;  // of the effort, for restarts and again for annealing
constexpr double kHeat = 0.1;
// About the most by which the effort falls through min-fill, and then through the search.
constexpr double kFillGain = 30, kSearchGain = 8;
constexpr double kEntryEffort = 100;

// A pruned table about doubles with each node of its boundary. Every pair of entries is looked at;
// the more nodes the two sides share, the fewer pairs fit.
double join_effort(int left, int right, int result) {
  constexpr int kCount = 8 * kMaxWidth;
  static const auto powers = [] {
    std::array<std::array<double, 2>, kCount> table{{{1, 1}}};
    for (int i = 1; i < kCount; ++i) table[i] = {2 * table[i - 1][0], 0.8 * table[i - 1][1]};
    return table;
  }();
  const int both = std::min(left + right, kCount - 1);
  result = std::min(result, both);
  return powers[both][0] * (0.25 + 12 * powers[both - result][1]) +
         kEntryEffort * powers[result][0];
}

// The tree while it is sought. Nodes go by their places in the elimination order.
class JoinTree {
 public:
  JoinTree(const Digraph& graph, const std::vector<int>& arcs, std::vector<int> order,
           Context& context)
      : order_(std::move(order)), degree_(order_.size(), 0) {
    std::vector<int> place(order_.size());
    for (int i = 0; i < count_of(order_); ++i) place[order_[i]] = i;
    for (const int arc : arcs) ++degree_[place[graph.tail[arc]]], ++degree_[place[graph.head[arc]]];
    ++degree_.back();
    subtrees_.reserve(2 * arcs.size());
    for (const int arc : arcs) {
      const auto [low, high] = std::minmax(place[graph.tail[arc]], place[graph.head[arc]]);
      subtrees_.push_back({kNone, kNone, arc, {{low, 1}, {high, 1}}});
    }
    eliminate(context);
  }

  double effort() const {
    double sum = 0;
    for (const Subtree& subtree : subtrees_) sum += effort_of(subtree);
    return sum;
  }

  // Simulated annealing by rotations, where most of the effort lies.
  void anneal(std::int64_t work, Context& context) {
    constexpr int kStages = 8;
    for (int stage = kStages; stage-- > 0;) {
      const std::int64_t end = context.work() + work / kStages;
      const double least = effort() / (2.0 * count_of(subtrees_));
      std::vector<int> heavy;
      for (int id = 0; id < count_of(subtrees_); ++id) {
        const Subtree& subtree = subtrees_[id];
        if (subtree.arc == kNone &&
            effort_of(subtree) + effort_of(subtrees_[subtree.left]) >= least)
          heavy.push_back(id);
      }
      if (context.spend(2 * subtrees_.size()) || heavy.empty()) return;
      while (context.work() < end && !context.stopped())
        for (const int id : heavy) rotate(id, kHeat * stage / kStages, context);
    }
  }

  Decomposition in_postorder() const {
    std::vector<int> reversed, stack{count_of(subtrees_) - 1}, index(subtrees_.size());
    while (!stack.empty()) {
      const int id = stack.back();
      stack.pop_back();
      if (id == kNone) continue;
      if (width(id) >= kMaxWidth) return {};
      reversed.push_back(id);
      stack.insert(stack.end(), {subtrees_[id].left, subtrees_[id].right});
    }
    Decomposition branches;
    branches.reserve(reversed.size());
    for (auto id = reversed.rbegin(); id != reversed.rend(); ++id) {
      const Subtree& subtree = subtrees_[*id];
      index[*id] = count_of(branches);
      Branch branch{kNone, kNone, subtree.arc, index[*id], {}, effort_of(subtree)};
      branch.boundary.reserve(subtree.boundary.size());
      for (const End end : subtree.boundary) branch.boundary.push_back(order_[end.node]);
      if (subtree.arc == kNone) {
        branch.left = index[subtree.left], branch.right = index[subtree.right];
        branch.first = branches[branch.left].first;
      }
      branches.push_back(std::move(branch));
    }
    return branches;
  }

 private:
  struct End {
    int node, edges;  // how many of the node's edges are inside

    bool operator<(const End& other) const { return node < other.node; }
  };

  struct Subtree {
    int left, right, arc;  // the left one is the wider
    std::vector<End> boundary;
  };

  using Buckets = std::vector<std::vector<int>>;

  int width(int id) const { return count_of(subtrees_[id].boundary); }
  // A single edge has a table of two entries.
  int load(int id) const { return subtrees_[id].arc == kNone ? width(id) : 1; }

  double effort_of(const Subtree& subtree) const {
    if (subtree.arc != kNone) return 0;
    return join_effort(load(subtree.left), load(subtree.right), count_of(subtree.boundary));
  }

  // Bucket elimination: a subtree waits at the first node of its boundary that has other edges.
  void eliminate(Context& context) {
    Buckets buckets(order_.size());
    const auto wait = [&](int id) {
      const std::vector<End>& ends = subtrees_[id].boundary;
      const auto open = std::find_if(ends.begin(), ends.end(),
                                     [&](End end) { return end.edges < degree_[end.node]; });
      (open == ends.end() ? buckets.back() : buckets[open->node]).push_back(id);
    };
    for (int id = 0; id < count_of(subtrees_); ++id) wait(id);
    for (std::vector<int>& bucket : buckets) {
      if (bucket.empty() || context.stopped()) continue;
      std::vector<int> waiting = std::exchange(bucket, {});
      std::stable_sort(waiting.begin(), waiting.end(),
                       [&](int a, int b) { return load(a) > load(b); });
      int top = waiting[0];
      for (int i = 1; i < count_of(waiting); ++i) {
        if (load(waiting[i]) < load(waiting[i - 1])) top = absorb_enclosed(top, buckets, context);
        top = join(top, waiting[i], context);
      }
      if (&bucket != &buckets.back()) wait(absorb_enclosed(top, buckets, context));
    }
  }

  // Takes in the subtrees that add no node to the boundary, so that nodes leave it sooner.
  int absorb_enclosed(int id, Buckets& buckets, Context& context) {
    const std::vector<End>& ends = subtrees_[id].boundary;
    for (const End end : ends) {
      std::vector<int>& bucket = buckets[end.node];
      context.spend(bucket.size());
      int kept = 0;
      for (const int other : bucket) {
        const std::vector<End>& inner = subtrees_[other].boundary;
        if (std::includes(ends.begin(), ends.end(), inner.begin(), inner.end())) {
          id = join(id, other, context);
        } else {
          bucket[kept++] = other;
        }
      }
      bucket.resize(kept);
    }
    return id;
  }

  // Into `merged_`.
  void merge_boundaries(int left, int right, Context& context) {
    const std::vector<End>&first = subtrees_[left].boundary, &second = subtrees_[right].boundary;
    merged_.resize(first.size() + second.size());
    std::merge(first.begin(), first.end(), second.begin(), second.end(), merged_.begin());
    context.spend(12 + merged_.size());
    int kept = 0;
    for (int i = 0; i < count_of(merged_); ++i) {
      End end = merged_[i];
      if (i + 1 < count_of(merged_) && merged_[i + 1].node == end.node)
        end.edges += merged_[++i].edges;
      if (end.edges < degree_[end.node]) merged_[kept++] = end;
    }
    merged_.resize(kept);
  }

  void set_children(Subtree& subtree, int first, int second) const {
    if (load(first) < load(second)) std::swap(first, second);
    subtree.left = first, subtree.right = second;
  }

  int join(int first, int second, Context& context) {
    merge_boundaries(first, second, context);
    subtrees_.push_back({kNone, kNone, kNone, merged_});
    set_children(subtrees_.back(), first, second);
    return count_of(subtrees_) - 1;
  }

  // Tries to swap a child with a child of its sibling. Only the sibling's boundary changes.
  void rotate(int id, double heat, Context& context) {
    Subtree& top = subtrees_[id];
    const std::uint64_t coins = context.random.next();
    int middle = top.left, sinking = top.right;
    if (coins & 1 && subtrees_[sinking].arc == kNone) std::swap(middle, sinking);
    Subtree& inner = subtrees_[middle];
    context.spend(2);
    if (inner.arc != kNone) return;
    int rising = inner.left, staying = inner.right;
    if (coins & 2) std::swap(rising, staying);
    merge_boundaries(staying, sinking, context);
    const double after = join_effort(load(staying), load(sinking), count_of(merged_)) +
                         join_effort(count_of(merged_), load(rising), width(id));
    const double luck = 1 / (1 - context.random.fraction()) - 1;
    if (after > (effort_of(top) + effort_of(inner)) * (1 + heat * std::min(luck, 4.0))) return;
    inner.boundary = merged_;
    set_children(inner, staying, sinking);
    set_children(top, middle, rising);
  }

  std::vector<int> order_, degree_;
  std::vector<Subtree> subtrees_;  // never moved; the last is the whole
  std::vector<End> merged_;
};

}  // namespace

Decomposition decompose(const Digraph& graph, const std::vector<int>& arcs, int root,
                        std::int64_t work, double max_effort, Context& context) {
  // A graph of width w has fewer than w edges for each node.
  if (arcs.empty() || count_of(arcs) / kMaxWidth >= graph.node_count()) return {};
  const double hope = kFillGain * kSearchGain * max_effort;
  const int max_width = std::min(std::ilogb(1 + hope / kEntryEffort), kMaxWidth + 8);
  std::optional<JoinTree> best;
  double effort = HUGE_VAL;
  const auto try_rule = [&](Greedy rule) {
    std::vector<int> order = elimination_order(graph, arcs, root, rule, max_width, context);
    if (order.empty()) return;
    JoinTree tree(graph, arcs, std::move(order), context);
    if (tree.effort() < effort) effort = best.emplace(std::move(tree)).effort();
  };
  const auto allowance = [&] {
    return static_cast<std::int64_t>(
        std::min(kSearchShare * effort, static_cast<double>(work) / 2));
  };
  const std::int64_t start = context.work();
  try_rule(Greedy::kMinDegree);
  if (effort > hope) return {};
  while (context.work() - start < allowance() && !context.stopped()) {
    try_rule(Greedy::kMinFill);
    if (effort > kSearchGain * max_effort) return {};
  }
  best->anneal(allowance(), context);
  if (context.stopped() || best->effort() > max_effort) return {};
  return best->in_postorder();
}

}  // namespace treemip::steiner
