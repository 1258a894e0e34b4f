// Extended reductions, after Polzin and Vahdati Daneshmand, and Rehfeldt and Koch.
//
// An edge, or a fork, is grown into a small tree whose inner nodes are no terminals and have all
// their edges in it. The small tree is in no optimal tree within the budget if
//   - its reduced costs, with those of the paths it needs, exceed the gap; or
//   - a chain in it is longer than the bottleneck Steiner distance of two nodes it separates; or
//   - a spanning tree of its leaves under those distances is cheaper; or
//   - at some leaf, every way to go on is ruled out.
// Costs are perturbed by less than a grain in all, which breaks ties the same way throughout.
#include <optional>

#include "steiner/core/team.hpp"
#include "steiner/dual/path_bounds.hpp"
#include "steiner/reduce/reductions.hpp"
#include "steiner/reduce/replace.hpp"
#include "steiner/reduce/steiner_distance.hpp"

namespace treemip::steiner {

namespace {

constexpr int kMaxNodes = 24;
constexpr int kMaxLeaves = 8;
constexpr int kMaxChoices = 4;
constexpr int kMaxForkDegree = 5;
constexpr int kStepsPerTest = 10;  // doubled for each level of depth
constexpr int kMaxScannedDegree = 24;

std::vector<Cost> perturbed_costs(const Digraph& graph, Cost grain, Random& random) {
  std::vector<Cost> cost = graph.cost;
  const auto range = static_cast<int>(std::min<Cost>(grain / (graph.node_count() + 1), 1 << 20));
  for (const int arc : graph.arcs())
    if (arc < graph.twin[arc]) cost[graph.twin[arc]] = cost[arc] += random.below(range);
  return cost;
}

class Extension {
 public:
  Extension(const PathBounds& bounds, const std::vector<Cost>& cost, SteinerDistance distance,
            int depth)
      : graph_(*bounds.dual.graph),
        depth_(depth),
        reduced_(bounds.dual.reduced),
        cost_(cost),
        bounds_(bounds),
        distance_(std::move(distance)),
        in_tree_(graph_.node_count(), 0) {
    for (const int arc : graph_.arcs())
      if (bounds_.rules_out_arc(arc)) reduced_[arc] = kInfinity;
  }

  Extension& working_for(Context& context) {
    distance_.work_for(*(context_ = &context));
    return *this;
  }

  bool is_live(int arc) const {
    return std::min(reduced_[arc], reduced_[graph_.twin[arc]]) < kInfinity;
  }
  void forget(int arc) { reduced_[arc] = reduced_[graph_.twin[arc]] = kInfinity; }

  bool rules_out_edge(int arc) {
    return !is_live(arc) || rules_out_star(graph_.tail[arc], &arc, 1, depth_);
  }

  // For a node that is no terminal: whether it has two edges at most.
  bool rules_out_fork(int node) {
    if (bounds_.rules_out_fork(node)) return true;
    int live[kMaxForkDegree], degree = 0;
    for (const OutArc& out : graph_.leaving(node)) {
      if (!is_live(out.arc)) continue;
      if (degree == kMaxForkDegree) return false;
      live[degree++] = out.arc;
    }
    for (int subset = 7; subset < 1 << degree; ++subset) {
      int arcs[kMaxForkDegree], count = 0;
      for (int i = 0; i < degree; ++i)
        if (subset >> i & 1) arcs[count++] = live[i];
      if (count >= 3 && !rules_out_star(node, arcs, count, depth_ - 1)) return false;
    }
    return true;
  }

  bool rules_out_passage(int node, int first_arc, int second_arc) {
    const int arcs[] = {first_arc, second_arc};
    return rules_out_star(node, arcs, 2, depth_ - 1);
  }

 private:
  struct Member {
    int node, parent, arc;  // the arc from the parent
    int degree;
  };

  bool rules_out_star(int centre, const int* arcs, int count, int depth) {
    steps_left_ = kStepsPerTest << depth_;
    tree_[0] = {centre, kNone, kNone, 0};
    size_ = 1;
    in_tree_[centre] = 1;
    const bool ruled_out = rules_out_children(0, arcs, count, depth);
    in_tree_[centre] = 0;
    return ruled_out;
  }

  void push(int parent, int arc) {
    tree_[size_] = {graph_.head[arc], parent, arc, 1};
    ++tree_[parent].degree;
    in_tree_[graph_.head[arc]] = 1;
    std::fill_n(apart_[size_], size_, kNone);
    ++size_;
  }

  void pop() {
    const Member& member = tree_[--size_];
    --tree_[member.parent].degree;
    in_tree_[member.node] = 0;
  }

  Cost apart(int first, int second) {
    Cost& known = apart_[std::max(first, second)][std::min(first, second)];
    if (known == kNone) known = distance_.between(tree_[first].node, tree_[second].node, kInfinity);
    return known;
  }

  // Whether the tree is ruled out if `parent` gets exactly these children.
  bool rules_out_children(int parent, const int* arcs, int count, int depth) {
    if (size_ + count >= kMaxNodes || --steps_left_ < 0) return false;
    context_->spend(20 * size_);
    const int first = size_;
    for (int i = 0; i < count; ++i) push(parent, arcs[i]);
    bool ruled_out = exceeds_gap(kNone);
    for (int leaf = first; leaf < size_ && !ruled_out; ++leaf)
      ruled_out = has_long_chain(leaf, kNone);
    ruled_out = ruled_out || has_cheaper_span();
    for (int leaf = size_ - 1; leaf >= 0 && depth > 0 && !ruled_out; --leaf)
      if (tree_[leaf].degree == 1) ruled_out = rules_out_growth(leaf, depth - 1);
    while (size_ > first) pop();
    return ruled_out;
  }

  bool rules_out_growth(int leaf, int depth) {
    const int node = tree_[leaf].node;
    if (graph_.is_terminal[node] || graph_.leaving(node).size() > kMaxScannedDegree) return false;
    int choices[kMaxChoices], choice_count = 0;
    for (const auto [head, arc] : graph_.leaving(node)) {
      if (in_tree_[head] || !is_live(arc)) continue;
      context_->spend(12 * size_);
      push(leaf, arc);
      const bool ruled_out = exceeds_gap(leaf) || has_long_chain(size_ - 1, leaf);
      pop();
      if (ruled_out) continue;
      if (choice_count == kMaxChoices) return false;
      choices[choice_count++] = arc;
    }
    for (int subset = 1; subset < 1 << choice_count; ++subset) {
      int arcs[kMaxChoices], count = 0;
      for (int i = 0; i < choice_count; ++i)
        if (subset >> i & 1) arcs[count++] = choices[i];
      if (!rules_out_children(leaf, arcs, count, depth)) return false;
    }
    return true;
  }

  // The path from the root arrives at a leaf, or at `open`, a member that may have more edges.
  bool exceeds_gap(int open) const {
    for (int entry = 0; entry < size_; ++entry)
      if ((tree_[entry].degree == 1 || entry == open) && !exceeds_gap_from(entry)) return false;
    return true;
  }

  bool exceeds_gap_from(int entry) const {
    Cost left = bounds_.gap - bounds_.from_root[tree_[entry].node];
    // Leaves lead to different terminals, so of those that share the nearest, only one gets it.
    int bases[kMaxNodes], base_count = 0;
    Cost regrets[kMaxNodes];
    for (int index = size_ - 1, upward = entry; index >= 0 && left >= 0; --index) {
      const Member& member = tree_[index];
      if (index > 0) left -= reduced_[index == upward ? graph_.twin[member.arc] : member.arc];
      if (index == upward) upward = member.parent;
      if (member.degree != 1 || index == entry) continue;
      const Nearest& nearest = bounds_.onward.at(member.node);
      const Cost regret = bounds_.onward.at(member.node, 1).distance - nearest.distance;
      left -= nearest.distance;
      const auto rival = std::find(bases, bases + base_count, nearest.base) - bases;
      if (rival == base_count) {
        bases[base_count] = nearest.base;
        regrets[base_count++] = regret;
      } else {
        left -= std::min(regret, regrets[rival]);
        regrets[rival] = std::max(regret, regrets[rival]);
      }
    }
    return left < 0;
  }

  // A chain runs through members with two edges. `open` may have more, so chains end there.
  bool has_long_chain(int leaf, int open) {
    Cost chain[kMaxNodes], longest[kMaxNodes];
    std::fill_n(longest, size_, kNone);
    chain[leaf] = longest[leaf] = 0;
    const auto step = [&](int from, int to, int arc) {
      const bool passes = tree_[from].degree == 2 && from != open;
      chain[to] = (passes ? chain[from] : 0) + cost_[arc];
      longest[to] = std::max(longest[from], chain[to]);
      return apart(leaf, to) < longest[to];
    };
    for (int from = leaf; from > 0; from = tree_[from].parent)
      if (step(from, tree_[from].parent, tree_[from].arc)) return true;
    for (int to = 1; to < size_; ++to)
      if (longest[to] == kNone && step(tree_[to].parent, to, tree_[to].arc)) return true;
    return false;
  }

  bool has_cheaper_span() {
    int leaves[kMaxNodes], count = 0;
    Cost total = 0;
    for (int index = 0; index < size_; ++index) {
      if (tree_[index].degree == 1) leaves[count++] = index;
      if (index > 0) total += cost_[tree_[index].arc];
    }
    const auto gap = [&](int i, int j) { return apart(leaves[i], leaves[j]); };
    return count >= 3 && count <= kMaxLeaves && total < kInfinity &&
           small_spanning_tree<kMaxLeaves>(count, gap) < total;
  }

  const Digraph& graph_;
  Context* context_ = nullptr;
  int depth_;
  std::vector<Cost> reduced_;
  const std::vector<Cost>& cost_;
  const PathBounds& bounds_;
  SteinerDistance distance_;
  Flags in_tree_;
  Member tree_[kMaxNodes] = {};
  Cost apart_[kMaxNodes][kMaxNodes] = {};
  int size_ = 0, steps_left_ = 0;
};

}  // namespace

void reduce_by_extension(Instance& instance, const Dual& dual, int depth) {
  instance.raise_lower(dual.bound);
  const Digraph& view = *dual.graph;
  if (view.directed || instance.solved()) return;
  Graph& graph = instance.graph;
  Context& context = instance.context();
  const std::vector<Cost> cost = perturbed_costs(view, instance.precision().grain, context.random);
  std::optional<PathBounds> bounds;
  std::optional<SteinerDistance> distance;
  Job(context, 2, [&, budget = instance.budget()](int index, int, Context& own) {
    if (index == 0) bounds.emplace(dual, budget, own);
    if (index == 1) distance.emplace(view, cost, SteinerDistance::kMaxNeighbours, own);
  }).finish();
  if (context.stopped()) return;
  // What is ruled out is absent from one and the same optimal tree. So no test needs to see what
  // another thread has found, nor the replacements made so far. Passages along new edges are kept.
  std::vector<Extension> extensions;
  extensions.emplace_back(*bounds, cost, std::move(*distance), std::clamp(depth, 1, 10));
  while (count_of(extensions) < Job::members(context)) extensions.push_back(extensions[0]);
  std::vector<int> arc_of(view.edge_count), tester(view.node_count(), 0);
  Flags needless(view.edge_count, 0), never_forks(view.node_count(), 0);
  for_each_index(context, view.node_count(), [&](int node, int member, Context& own) {
    Extension& extension = extensions[tester[node] = member].working_for(own);
    for (const int arc : view.entering(node)) {
      if (arc > view.twin[arc] || own.stopped()) continue;
      const int edge = view.edge[arc];
      arc_of[edge] = arc;
      if (graph.edge(edge).alive() && !extension.rules_out_edge(arc)) continue;
      extension.forget(arc);
      needless[edge] = 1;
    }
  });
  for (int edge = 0; edge < view.edge_count; ++edge) {
    if (!needless[edge]) continue;
    for (Extension& extension : extensions) extension.forget(arc_of[edge]);
    graph.remove_edge(edge);
  }
  const auto is_candidate = [&](int node) {
    return !graph.is_terminal(node) && graph.degree(node) >= 3 &&
           graph.degree(node) <= kMaxReplacedDegree;
  };
  // Each member goes on where it has the distances.
  Job(context, count_of(extensions), [&](int member, int, Context& own) {
    Extension& extension = extensions[member].working_for(own);
    for (int node = 0; node < view.node_count() && !own.stopped(); ++node)
      if (tester[node] == member && is_candidate(node))
        never_forks[node] = extension.rules_out_fork(node);
  }).finish();
  for (const int node : view.nodes()) {
    if (context.stopped()) return;
    if (!never_forks[node] || !is_candidate(node)) continue;
    Extension& extension = extensions[tester[node]].working_for(context);
    const auto leaving = [&](const Link& link) {
      const int arc = arc_of[link.edge];
      return view.tail[arc] == node ? arc : view.twin[arc];
    };
    replace_node(graph, node, [&](const Link& left, const Link& right) {
      return std::max(left.edge, right.edge) >= view.edge_count ||
             !extension.rules_out_passage(node, leaving(left), leaving(right));
    });
  }
}

}  // namespace treemip::steiner
