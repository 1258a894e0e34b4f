#include "steiner/flow/commodities.hpp"

#include <numeric>

#include "steiner/core/distances.hpp"
#include "steiner/core/team.hpp"
#include "steiner/flow/kernels.hpp"
#include "steiner/flow/ordering.hpp"

namespace treemip::steiner {

namespace {

constexpr int kLandmarks = 6, kTierGrowth = 4;
constexpr double kMostOfIt = 0.8;        // so large a region is not worth its own factor
constexpr double kWorthRegions = 0.7;    // of the size without any; wider groups are faster
constexpr int kBytesPerEdge = 280;       // of a region: its factor and its lists
constexpr int kBytesPerGraphEdge = 600;  // for the point, the duals and the scratch

int divide_up(int count, int size) { return (count + size - 1) / size; }

// Hops from nodes that lie far apart serve as coordinates.
std::vector<std::vector<int>> landmark_depths(const Digraph& graph, int root) {
  std::vector<std::vector<int>> depths;
  std::vector<int> nearest(graph.node_count(), graph.node_count());
  for (int turn = 0, landmark = root; turn <= kLandmarks; ++turn) {
    std::vector<int> depth(graph.node_count(), kNone);
    search_breadth_first(graph, {landmark}, depth, graph.node_count());
    for (const int node : graph.nodes())
      nearest[node] = turn == 1 ? depth[node] : std::min(nearest[node], depth[node]);
    landmark = static_cast<int>(std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
    if (turn > 0) depths.push_back(std::move(depth));
  }
  return depths;
}

// Halves the sinks across their longest extent, until they fit into groups.
void split(std::vector<int> sinks, const std::vector<std::vector<int>>& depths,
           std::vector<Commodities::Group>& groups) {
  if (count_of(sinks) <= kLanes) return groups.push_back({std::move(sinks), {}});
  std::vector<Ends> widest;
  for (int first = 0; first < count_of(depths); ++first)
    for (int second = 0; second < first; ++second) {
      std::vector<Ends> places;
      for (const int sink : sinks)
        places.push_back({depths[first][sink] - depths[second][sink], sink});
      std::sort(places.begin(), places.end());
      const auto extent = [](const std::vector<Ends>& list) {
        return list[list.size() * 3 / 4][0] - list[list.size() / 4][0];
      };
      if (widest.empty() || extent(places) > extent(widest)) widest = std::move(places);
    }
  for (int index = 0; index < count_of(sinks); ++index) sinks[index] = widest[index][1];
  const auto middle = sinks.begin() + divide_up(count_of(sinks), kLanes) / 2 * kLanes;
  split({sinks.begin(), middle}, depths, groups);
  split({middle, sinks.end()}, depths, groups);
}

// The few longest chains span the graph. Each further tier has more chains, and shorter ones.
std::vector<Commodities::Group> regional_groups(const Dual& dual, std::vector<int> sinks,
                                                double margin, Context& context) {
  const Digraph& graph = *dual.graph;
  const std::vector<Chain::Member> none;
  std::vector<const std::vector<Chain::Member>*> members(graph.node_count(), &none);
  for (const Chain& chain : dual.chains) members[chain.terminal] = &chain.members;
  std::stable_sort(sinks.begin(), sinks.end(),
                   [&](int a, int b) { return members[a]->size() > members[b]->size(); });
  const auto depths = landmark_depths(graph, dual.root);
  context.spend(2 * kLandmarks * std::int64_t{graph.arc_count()});
  std::vector<Commodities::Group> groups;
  for (int first = 0, count = kLanes; first < count_of(sinks);
       first += count, count *= kTierGrowth) {
    if (first > 0 && first + 2 * count >= count_of(sinks)) count = count_of(sinks) - first;
    split({sinks.begin() + first, sinks.begin() + first + count}, depths, groups);
  }
  std::vector<int> depth(graph.node_count(), kNone);
  for (int index = 1; index < count_of(groups); ++index) {
    std::vector<int> core;
    const auto add = [&](int node) {
      if (std::exchange(depth[node], 0) == kNone) core.push_back(node);
    };
    for (const int sink : groups[index].sinks) {
      add(sink);
      for (const Chain::Member& member : *members[sink]) add(member.node);
    }
    const auto limit =
        static_cast<int>(std::min<double>(margin * count_of(core), graph.node_count()));
    std::vector<int> region = search_breadth_first(graph, std::move(core), depth, limit);
    for (const int node : region) depth[node] = kNone;
    context.spend(20 * region.size());
    if (count_of(region) < kMostOfIt * graph.node_count()) groups[index].region = std::move(region);
  }
  return groups;
}

}  // namespace

Commodities::Commodities(const Dual& dual, double margin, Context& context)
    : graph(dual.graph), root(dual.root) {
  std::vector<int> sinks;
  for (const int terminal : graph->terminals)
    if (terminal != root) sinks.push_back(terminal);
  if (count_of(sinks) > 2 * kLanes && !dual.chains.empty()) {
    groups = regional_groups(dual, sinks, margin, context);
    measure();
    if (edge_blocks < kWorthRegions * graph->edge_count * count_of(groups)) return;
  }
  const int needed = std::max(divide_up(count_of(sinks), kLanes), 1);
  blocks = divide_up(needed, std::max(divide_up(needed, kMaxBlocks), Job::members(context)));
  groups.clear();
  for (int index = 0; index < count_of(sinks); ++index) {
    if (index % (blocks * kLanes) == 0) groups.emplace_back();
    groups.back().sinks.push_back(sinks[index]);
  }
  measure();
}

void Commodities::measure() {
  edge_blocks = 0;
  bytes = graph->edge_count * std::int64_t{kBytesPerGraphEdge + kBytesPerEdge};
  std::vector<const Group*> holder(graph->node_count());
  for (const Group& group : groups) {
    std::int64_t nodes = graph->node_count(), edges = graph->edge_count;
    if (!group.region.empty()) {
      nodes = count_of(group.region), edges = 0;
      // Each edge is counted at the first of its ends. Opposite arcs of a digraph count as one.
      for (const int node : group.region) {
        for (const OutArc& out : graph->leaving(node)) edges += holder[out.head] != &group;
        for (const int arc : graph->entering(node))
          edges += graph->twin[arc] == kNone && holder[graph->tail[arc]] != &group;
        holder[node] = &group;
      }
      bytes += edges * kBytesPerEdge;
    }
    edge_blocks += edges * blocks;
    bytes += (edges + 2 * nodes) * blocks * std::int64_t{sizeof(Lanes)};
  }
}

}  // namespace treemip::steiner
