#include "steiner/treewidth/elimination.hpp"

#include <queue>

namespace treemip::steiner {

namespace {

// A graph that gains edges and loses nodes. Adjacency is hashed, so that hubs cost nothing extra.
class EliminationGraph {
 public:
  explicit EliminationGraph(int node_count)
      : neighbours_(node_count), degree_(node_count, 0), gone_(node_count, 0), pairs_(64, 0) {}

  int degree(int node) const { return degree_[node]; }
  bool adjacent(int first, int second) const { return pairs_[slot(key(first, second))] != 0; }

  void link(int first, int second) {
    std::uint64_t& pair = pairs_[slot(key(first, second))];
    if (pair) return;
    pair = key(first, second);
    neighbours_[first].push_back(second), ++degree_[first];
    neighbours_[second].push_back(first), ++degree_[second];
    if (2 * ++pair_count_ < pairs_.size()) return;
    for (const auto old : std::exchange(pairs_, std::vector<std::uint64_t>(4 * pairs_.size(), 0)))
      if (old) pairs_[slot(old)] = old;
  }

  const std::vector<int>& neighbours(int node) {
    std::vector<int>& list = neighbours_[node];
    list.erase(std::remove_if(list.begin(), list.end(), [&](int other) { return gone_[other]; }),
               list.end());
    return list;
  }

  int fill(int node) {
    const std::vector<int>& list = neighbours(node);
    int missing = 0;
    for (int i = 0; i < count_of(list); ++i)
      for (int j = 0; j < i; ++j) missing += !adjacent(list[i], list[j]);
    return missing;
  }

  // Returns its neighbours, which are now a clique.
  const std::vector<int>& eliminate(int node) {
    const std::vector<int>& list = neighbours(node);
    gone_[node] = 1;
    for (int i = 0; i < count_of(list); ++i) {
      --degree_[list[i]];
      for (int j = 0; j < i; ++j) link(list[i], list[j]);
    }
    return list;
  }

 private:
  static std::uint64_t key(int first, int second) {
    return std::uint64_t(std::min(first, second)) << 32 | std::uint64_t(std::max(first, second));
  }

  std::size_t slot(std::uint64_t pair) const {
    std::size_t at = (pair * 0x9e3779b97f4a7c15ULL >> 32) & (pairs_.size() - 1);
    while (pairs_[at] && pairs_[at] != pair) at = (at + 1) & (pairs_.size() - 1);
    return at;
  }

  std::vector<std::vector<int>> neighbours_;
  std::vector<int> degree_;
  Flags gone_;
  std::vector<std::uint64_t> pairs_;
  std::size_t pair_count_ = 0;
};

}  // namespace

std::vector<int> elimination_order(const Digraph& graph, const std::vector<int>& arcs, int root,
                                   Greedy rule, int max_width, Context& context) {
  EliminationGraph rest(graph.node_count());
  for (const int arc : arcs) rest.link(graph.tail[arc], graph.head[arc]);
  using Rated = std::pair<int, int>;
  std::priority_queue<Rated, std::vector<Rated>, std::greater<>> queue;
  std::vector<int> score(graph.node_count(), kNone), order;
  const auto rate = [&](int node) {
    const int degree = rest.degree(node);
    score[node] = kNone;
    if (node == root || degree > max_width) return;
    const int value = rule == Greedy::kMinFill ? 2 * rest.fill(node) + degree : degree;
    context.spend(rule == Greedy::kMinFill ? 12 + degree * degree / 2 : 12);
    queue.push({score[node] = 1024 * value + context.random.below(1024), node});
  };
  for (const int node : graph.nodes()) rate(node);
  while (!queue.empty()) {
    const auto [value, node] = queue.top();
    queue.pop();
    if (value != score[node]) continue;
    score[node] = kNone;
    order.push_back(node);
    if (context.spend(rest.degree(node) * rest.degree(node))) return {};
    for (const int neighbour : rest.eliminate(node)) rate(neighbour);
  }
  order.push_back(root);
  if (count_of(order) < graph.node_count()) order.clear();
  return order;
}

}  // namespace treemip::steiner
