#include "steiner/reduce/steiner_distance.hpp"

namespace treemip::steiner {

namespace {

constexpr int kScansPerNeighbour = 12;
constexpr int kMaxNeighbourhoods = 40000;

int home_slot(int node) { return static_cast<int>((std::uint32_t(node) * 0x9e3779b1U) >> 26); }

}  // namespace

SteinerDistance::SteinerDistance(const Digraph& graph, const std::vector<Cost>& cost,
                                 int neighbours, Context& context)
    : graph_(graph),
      cost_(cost),
      neighbours_(neighbours),
      context_(&context),
      nearest_(graph, cost, graph.terminals, {kDepth}, context),
      position_(graph.node_count(), kNone),
      neighbourhood_of_(graph.node_count(), kNone),
      longest_(graph.node_count(), kInfinity),
      stretch_(graph.node_count(), 0),
      heap_(graph.node_count()) {
  for (int i = 0; i < count_of(graph.terminals); ++i) position_[graph.terminals[i]] = i;
  // Mehlhorn: the bridges between Voronoi regions hold a minimum spanning tree of the terminals.
  std::vector<int> first_member(graph.node_count(), kNone), next_member(graph.node_count());
  for (const int node : graph.nodes())
    if (const int base = nearest_.at(node).base; base != kNone)
      next_member[node] = std::exchange(first_member[base], node);
  std::vector<WeightedPair> bridges;
  std::vector<int> latest(graph.terminals.size(), kNone);
  for (const int base : graph.terminals)
    for (int node = first_member[base]; node != kNone; node = next_member[node])
      for (const int arc : graph.entering(node)) {
        const Nearest& far = nearest_.at(graph.tail[arc]);
        if (far.base <= base) continue;
        const WeightedPair bridge{capped_sum(nearest_.at(node).distance, cost[arc] + far.distance),
                                  position_[base], position_[far.base], arc};
        int& known = latest[bridge.second];
        if (known == kNone || bridges[known].first != bridge.first) {
          known = count_of(bridges);
          bridges.push_back(bridge);
        } else if (bridge < bridges[known]) {
          bridges[known] = bridge;
        }
      }
  context.spend(graph.arc_count() + 16 * bridges.size());
  terminal_tree_ = Bottleneck(count_of(graph.terminals), std::move(bridges));
  for (const int terminal : graph.terminals)
    position_[terminal] = terminal_tree_.position(position_[terminal]);
}

Cost SteinerDistance::via_terminals(int first, int second, Cost limit) const {
  for (int i = 0; i < kDepth && nearest_.at(first, i).distance < limit; ++i)
    for (int j = 0; j < kDepth && nearest_.at(second, j).distance < limit; ++j) {
      const Nearest &left = nearest_.at(first, i), &right = nearest_.at(second, j);
      const Cost middle =
          terminal_tree_.between_positions(position_[left.base], position_[right.base]);
      limit = std::min(limit, std::max({left.distance, middle, right.distance}));
    }
  return limit;
}

Cost SteinerDistance::between(int first, int second, Cost limit) {
  if (first == second) return 0;
  limit = std::min({limit, nearby(first, second), nearby(second, first)});
  return via_terminals(first, second, limit);
}

Cost SteinerDistance::nearby(int source, int target) {
  if (neighbourhood_of_[source] == kNone) explore(source);
  const Neighbourhood& near = neighbourhoods_[neighbourhood_of_[source]];
  for (int slot = home_slot(target); near.node[slot] != kNone; slot = (slot + 1) % kSlots)
    if (near.node[slot] == target) return near.distance[slot];
  return kInfinity;
}

void SteinerDistance::explore(int source) {
  if (count_of(explored_) == kMaxNeighbourhoods) {
    for (const int node : std::exchange(explored_, {})) neighbourhood_of_[node] = kNone;
    neighbourhoods_.clear();
  }
  neighbourhood_of_[source] = count_of(explored_);
  explored_.push_back(source);
  Neighbourhood& near = neighbourhoods_.emplace_back();
  std::fill_n(near.node, kSlots, kNone);
  seen_.assign(1, source);
  heap_.push(source, longest_[source] = stretch_[source] = 0);
  int work = 0;
  for (int count = 0; count < neighbours_ && !heap_.empty(); ++count) {
    const int node = heap_.pop();
    int slot = home_slot(node);
    while (near.node[slot] != kNone) slot = (slot + 1) % kSlots;
    near.node[slot] = node;
    near.distance[slot] = longest_[node];
    const Cost start = graph_.is_terminal[node] ? 0 : stretch_[node];
    for (const int arc : graph_.entering(node)) {
      if (++work > kScansPerNeighbour * neighbours_) break;
      const int next = graph_.tail[arc];
      const Cost stretch = start + cost_[arc], longest = std::max(longest_[node], stretch);
      if (longest >= longest_[next]) continue;
      if (longest_[next] == kInfinity) seen_.push_back(next);
      stretch_[next] = stretch;
      heap_.push(next, longest_[next] = longest);
    }
  }
  heap_.clear();
  for (const int node : seen_) longest_[node] = kInfinity;
  context_->spend(2 * work + 8 * neighbours_);
}

Flags SteinerDistance::witnesses() const {
  Flags used(graph_.edge_count, 0);
  for (const int arc : terminal_tree_.forest_ids()) used[graph_.edge[arc]] = 1;
  for (const int node : graph_.nodes())
    for (int rank = 0; rank < kDepth; ++rank)
      if (const int arc = nearest_.at(node, rank).arc; arc != kNone) used[graph_.edge[arc]] = 1;
  return used;
}

}  // namespace treemip::steiner
