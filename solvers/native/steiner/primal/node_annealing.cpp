// A move inserts a node, or takes one out and reconnects its branches by edges and at most one
// other node.
#include "steiner/primal/node_annealing.hpp"

#include <cmath>
#include <tuple>

#include "steiner/core/team.hpp"

namespace treemip::steiner {

namespace {

constexpr double kFirstTemperature = 0.135;  // of the mean cost of the first tree's edges
constexpr double kCooling = 0.65;            // from the first temperature to the last
constexpr double kInsertionShare = 0.7;      // of the moves
constexpr int kHelpersTried = 4;
constexpr double kSmallSubtrees = 10;  // nodes; k times as many are moved one time in k
constexpr int kMaxBranches = 63;       // they are bits of a word
constexpr int kNoNode = -2;            // unlike kNone, it is not the root's parent

// A tree as parents alone, so that changes are local and can be taken back.
class SpanningTree {
 public:
  explicit SpanningTree(int node_count) : links_(node_count), seen_(node_count, 0) {}

  int parent(int node) const { return links_[node].parent; }
  Cost cost_above(int node) const { return links_[node].cost; }

  void hang(int node, int parent, Cost cost) {
    log_.emplace_back(node, links_[node]);
    links_[node] = {parent, cost};
  }

  void commit() { log_.clear(); }

  void roll_back() {
    for (; !log_.empty(); log_.pop_back()) links_[log_.back().first] = log_.back().second;
  }

  // Puts the edge in place of the dearest on its cycle, if that is dearer. Returns the saving.
  // The edges of `leaving` count as the dearest of all.
  Cost exchange(int first, int second, Cost cost, int leaving, std::int64_t& work) {
    ++turn_;
    int top = first;
    for (int ends[2] = {first, second}, side = 0;; side ^= 1, ++work) {
      if ((top = ends[side]) == kNone) continue;
      if (std::exchange(seen_[top], turn_) == turn_) break;
      ends[side] = parent(top);
    }
    int cut = kNone, start = kNone;
    Cost most = cost;
    for (const int end : {first, second})
      for (int node = end; node != top; node = parent(node)) {
        const Cost own = node == leaving || parent(node) == leaving ? kInfinity : cost_above(node);
        if (own > most) most = own, cut = node, start = end;
      }
    if (cut == kNone) return 0;
    const Cost saving = cost_above(cut) - cost;
    for (int node = start, above = first + second - start;;) {
      const Link old = links_[node];
      hang(node, above, cost);
      if (node == cut) return saving;
      above = std::exchange(node, old.parent), cost = old.cost;
    }
  }

 private:
  struct Link {
    int parent = kNone;
    Cost cost = 0;
  };

  std::vector<Link> links_;
  std::vector<std::pair<int, Link>> log_;
  std::vector<std::int64_t> seen_;
  std::int64_t turn_ = 0;
};

class Annealing {
 public:
  Annealing(const Digraph& graph, const std::vector<Cost>& weights, const Flags& required, int root,
            const std::vector<int>& arcs, std::uint64_t seed, Context& context)
      : graph_(graph),
        weights_(weights),
        context_(context),
        random_(seed),
        tree_(graph.node_count()),
        branch_(graph.node_count(), kOutside),
        touches_(graph.node_count(), 0),
        members_{root} {
    branch_[root] = 0;
    for (const int arc : arcs) {
      const int node = graph.head[arc];
      tree_.hang(node, graph.tail[arc], graph.cost[arc]);
      branch_[node] = 0;
      (required[node] ? members_ : optional_).push_back(node);
      typical_cost_ +=
          static_cast<double>(graph.cost[arc] - std::min<Cost>(weights[node], 0)) / count_of(arcs);
    }
  }

  // Returns the best nodes, after their value.
  std::pair<Cost, Flags> run(std::int64_t work) {
    std::vector<int> best = optional_;
    Cost least = 0;
    bool cooled = false;
    for (std::int64_t done = 0; done < work && !context_.spend(work_); done += work_) {
      const double progress = static_cast<double>(done) / static_cast<double>(work);
      temperature_ = typical_cost_ * kFirstTemperature * std::pow(kCooling, progress);
      // Unless a better tree has been seen, the best of the second half counts.
      if (progress > 0.5 && !std::exchange(cooled, true) && least == 0) least = kInfinity;
      work_ = 0;
      for (int move = 0; move < 32; ++move) {
        tree_.commit();
        optional_.empty() || random_.fraction() < kInsertionShare ? try_insertion() : try_removal();
        if (value_ < least) least = value_, best = optional_;
      }
    }
    Flags nodes(graph_.node_count(), 0);
    for (const auto* list : {&members_, &best})
      for (const int node : *list) nodes[node] = 1;
    return {least, nodes};
  }

 private:
  static constexpr int kOutside = -1;

  // The cheapest edge between two branches.
  struct Bridge {
    Cost cost;
    int first, second, arc;

    bool operator<(const Bridge& other) const {
      return std::tie(cost, arc) < std::tie(other.cost, other.arc);
    }
  };

  // How much a move may lose.
  Cost allowance() { return static_cast<Cost>(-temperature_ * std::log(1 - random_.fraction())); }

  // Joins the node by all edges that pay, and returns the change in value.
  Cost join(int node, int leaving) {
    Cost change = -weights_[node];
    bool hung = false;
    for (const int arc : graph_.entering(node)) {
      const int other = graph_.tail[arc];
      if (branch_[other] == kOutside || other == leaving) continue;
      if (std::exchange(hung, true)) {
        change -= tree_.exchange(node, other, graph_.cost[arc], leaving, work_);
      } else {
        tree_.hang(node, other, graph_.cost[arc]);
        change += graph_.cost[arc];
      }
    }
    work_ += graph_.entering(node).size() / 2;
    return change;
  }

  Cost insert(int node) {
    const Cost change = join(node, kNoNode);
    branch_[node] = 0;
    optional_.push_back(node);
    return change;
  }

  // The node brings along its neighbours that are worth their edges.
  void try_insertion() {
    const int place = random_.below(count_of(members_) + count_of(optional_));
    const Range arcs = graph_.entering(
        place < count_of(members_) ? members_[place] : optional_[place - count_of(members_)]);
    work_ += 10;
    if (arcs.size() == 0) return;
    const int node = graph_.tail[arcs.first + random_.below(arcs.size())];
    if (branch_[node] != kOutside) return;
    const std::size_t old_count = optional_.size();
    Cost change = insert(node);
    if (has_prizes_)
      for (const int arc : graph_.entering(node))
        if (const int other = graph_.tail[arc];
            weights_[other] > graph_.cost[arc] && branch_[other] == kOutside)
          change += insert(other);
    if (change <= allowance()) {
      value_ += change;
      return;
    }
    tree_.roll_back();
    for (; optional_.size() > old_count; optional_.pop_back()) branch_[optional_.back()] = kOutside;
  }

  // Numbers the subtrees below the node from 1, and leaves 0 to the rest of the tree. Returns the
  // cost of the node's edges.
  Cost number_branches(int node) {
    Cost cost = tree_.cost_above(node);
    below_.clear();
    branch_count_ = 1;
    for (const int arc : graph_.entering(node)) {
      const int child = graph_.tail[arc];
      if (branch_[child] == kOutside || tree_.parent(child) != node) continue;
      cost += graph_.cost[arc];
      branch_[child] = branch_count_++;
      below_.push_back(child);
    }
    return cost;
  }

  // Lists the edges that leave each subtree for another branch, and the nodes next to it.
  // Gives up on large subtrees, but for now and then.
  bool scan_subtrees(int leaving) {
    const double most = kSmallSubtrees / (1 - random_.fraction());
    bridges_.clear();
    for (int i = 0; i < count_of(below_); ++i) {
      if (count_of(below_) > most + branch_count_) return false;
      const int node = below_[i], own = branch_[node], parent = tree_.parent(node);
      for (const int arc : graph_.entering(node)) {
        const int other = graph_.tail[arc];
        if (branch_[other] == kOutside) {
          if (touches_[other] == 0) nearby_.push_back(other);
          touches_[other] |= std::uint64_t{1} << own;
        } else if (tree_.parent(other) == node) {
          branch_[other] = own;
          below_.push_back(other);
        } else if (other != parent && other != leaving) {
          bridges_.push_back({graph_.cost[arc], own, 0, arc});
        }
      }
      work_ += 4 + graph_.entering(node).size();
    }
    int kept = 0;
    for (Bridge bridge : bridges_) {
      bridge.second = branch_[graph_.tail[bridge.arc]];
      if (bridge.second < bridge.first) bridges_[kept++] = bridge;
    }
    bridges_.resize(kept);
    return true;
  }

  // Keeps the minimum spanning forest of the bridges, and returns its cost. `groups_` gets the
  // branches that each is connected to.
  Cost span(std::vector<Bridge>& bridges, int count) {
    std::sort(bridges.begin(), bridges.end());
    for (int branch = 0; branch < count; ++branch) groups_[branch] = std::uint64_t{1} << branch;
    work_ += 8 * count_of(bridges) + count;
    Cost cost = 0;
    int kept = 0;
    for (const Bridge& bridge : bridges) {
      if (groups_[bridge.first] == groups_[bridge.second]) continue;
      const std::uint64_t both = groups_[bridge.first] | groups_[bridge.second];
      for (int branch = 0; branch < count; ++branch)
        if (both >> branch & 1) groups_[branch] = both;
      cost += bridge.cost;
      bridges[kept++] = bridge;
    }
    bridges.resize(kept);
    return kept + 1 == count ? cost : kInfinity;
  }

  // The cost of reconnecting the branches with the help of a node.
  Cost cost_with(int node, int leaving) {
    trial_ = bridges_;
    for (const int arc : graph_.entering(node))
      if (const int other = graph_.tail[arc]; branch_[other] != kOutside && other != leaving)
        trial_.push_back({graph_.cost[arc], branch_count_, branch_[other], arc});
    work_ += graph_.entering(node).size() / 2;
    return count_of(trial_) < branch_count_ ? kInfinity
                                            : span(trial_, branch_count_ + 1) - weights_[node];
  }

  // Keeps the nearby nodes that touch each group of branches but that of the rest of the tree.
  void keep_helpers() {
    int kept = 0;
    for (const int node : nearby_) {
      const std::uint64_t touched = std::exchange(touches_[node], 0) | 1;
      int branch = 1;
      while (branch < branch_count_ && (groups_[branch] & touched)) ++branch;
      if (branch == branch_count_) nearby_[kept++] = node;
    }
    work_ += nearby_.size();
    nearby_.resize(kept);
  }

  void try_removal() {
    const int place = random_.below(count_of(optional_)), node = optional_[place];
    const Cost present = number_branches(node) - weights_[node];
    work_ += 10 + graph_.entering(node).size();
    int helper = kNone;
    Cost least = kInfinity;
    nearby_.clear();
    if (branch_count_ > kMaxBranches || !scan_subtrees(node)) {
      for (const int other : nearby_) touches_[other] = 0;
    } else {
      least = span(bridges_, branch_count_) - allowance();
      keep_helpers();
      for (int tries = kHelpersTried; tries > 0 && !nearby_.empty(); --tries, nearby_.pop_back()) {
        std::swap(nearby_[random_.below(count_of(nearby_))], nearby_.back());
        const Cost cost = cost_with(nearby_.back(), node);
        if (cost >= kInfinity / 2) continue;
        if (const Cost felt = cost - allowance(); felt < least)
          least = felt, helper = nearby_.back();
      }
    }
    for (const int member : below_) branch_[member] = 0;
    if (least > present) return;
    if (helper != kNone) value_ += join(helper, node);
    for (const Bridge& bridge : bridges_)
      value_ -= tree_.exchange(graph_.tail[bridge.arc], graph_.head[bridge.arc], bridge.cost, node,
                               work_);
    value_ += weights_[node] - tree_.cost_above(node);
    branch_[node] = kOutside;
    optional_[place] = helper == kNone ? optional_.back() : helper;
    if (helper == kNone) return optional_.pop_back();
    branch_[helper] = 0;
  }

  const Digraph& graph_;
  const std::vector<Cost>& weights_;
  const bool has_prizes_ = *std::max_element(weights_.begin(), weights_.end()) > 0;
  Context& context_;
  Random random_;
  SpanningTree tree_;
  std::vector<int> branch_;  // 0 for a node of the tree, between moves
  std::vector<std::uint64_t> touches_;
  std::vector<int> members_, optional_;  // the nodes of the tree that must stay, and the others
  Cost value_ = 0;                       // beside the first tree's
  double typical_cost_ = 0, temperature_ = 0;
  std::int64_t work_ = 0;
  int branch_count_ = 0;
  std::uint64_t groups_[kMaxBranches + 1];
  std::vector<int> below_, nearby_;
  std::vector<Bridge> bridges_, trial_;
};

}  // namespace

Flags anneal_nodes(const Digraph& graph, const std::vector<Cost>& weights, const Flags& required,
                   int root, const std::vector<int>& arcs, std::int64_t work, Context& context) {
  const int count = Job::members(context);
  const std::uint64_t seed = context.random.next();
  std::vector<std::pair<Cost, Flags>> found(count);
  Job(context, count, [&](int index, int, Context& own) {
    Annealing annealing(graph, weights, required, root, arcs, scramble(seed + index), own);
    found[index] = annealing.run(work);
  }).finish();
  return std::min_element(found.begin(), found.end())->second;
}

}  // namespace treemip::steiner
