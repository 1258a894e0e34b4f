#include "steiner/proof/case_bound.hpp"

#include "steiner/core/distances.hpp"

namespace treemip::steiner::proof {

namespace {

// The nodes from which the sink can be reached, as a cut of that weight.
Hill cut_around(const Digraph& graph, int sink, Cost weight) {
  Hill hill{sink, {{sink, weight}}};
  Flags inside(graph.node_count(), 0);
  inside[sink] = 1;
  for (int i = 0; i < count_of(hill.members); ++i)
    for (const int arc : graph.entering(hill.members[i].node))
      if (!std::exchange(inside[graph.tail[arc]], char{1}))
        hill.members.push_back({graph.tail[arc], weight});
  return hill;
}

// Sets the value and the reduced costs. Returns the least price of each node.
std::vector<Cost> price(const Case& of, CaseBound& bound, Context& context) {
  const Digraph& graph = *of.graph;
  std::vector<Cost> height(graph.node_count(), 0), least = height, balance = height;
  std::vector<Cost>& prices = bound.reduced = of.costs;
  for (const Hill& hill : bound.multipliers.hills) {
    if (context.spend(4 * hill.members.size())) break;
    for (const auto [node, top] : hill.members) height[node] = top;
    for (const auto [node, top] : hill.members)
      for (const int arc : graph.entering(node))
        prices[arc] -= std::max<Cost>(top - height[graph.tail[arc]], 0);
    for (const int arc : graph.entering(hill.sink)) prices[arc] += height[hill.sink];
    for (const auto& member : hill.members) height[member.node] = 0;
  }
  for (const auto& [node, multiple] : bound.multipliers.balances) balance[node] += multiple;
  for (const int arc : graph.arcs())
    prices[arc] += balance[graph.head[arc]] - balance[graph.tail[arc]];

  for (const int node : of.needed) least[node] = kInfinity;
  Cost gains = 0, losses = 0;
  for (const int node : graph.nodes()) {
    for (const int arc : graph.entering(node)) least[node] = std::min(least[node], prices[arc]);
    for (const int arc : graph.entering(node))
      prices[arc] = std::min(prices[arc] - least[node], kInfinity / 2);
    Cost& sum = least[node] > 0 ? gains : losses;
    sum = capped_sum(sum, std::abs(least[node]));
  }
  bound.value = losses < kInfinity ? gains - losses : -kInfinity;
  return least;
}

void add_ascent(const Case& of, CaseBound& bound, const Tree& guide, Context& context) {
  Dual dual{of.graph, of.root, 0, std::move(bound.reduced), {}};
  ascend(dual, of.needed, {true, &guide}, context);
  for (const Chain& chain : dual.chains) {
    Hill& hill = bound.multipliers.hills.emplace_back(Hill{chain.terminal, {}});
    for (const auto [node, level] : chain.members)
      hill.members.push_back({node, chain.total - level});
  }
  merge_hills(bound.multipliers.hills, of.graph->node_count());
}

// A node with no arc may have any height, so the certificate need not list it.
void drop_isolated(const Digraph& graph, std::vector<Hill>& hills) {
  const auto is_isolated = [&](const Hill::Member& member) {
    return graph.entering(member.node).size() + graph.leaving(member.node).size() == 0;
  };
  for (Hill& hill : hills)
    hill.members.erase(std::remove_if(hill.members.begin(), hill.members.end(), is_isolated),
                       hill.members.end());
}

}  // namespace

CaseBound bound_case(const Case& of, Multipliers multipliers, const Tree& guide, Cost goal,
                     Context& context) {
  const Digraph& graph = *of.graph;
  CaseBound bound{std::move(multipliers), goal, {}, Flags(graph.arc_count(), 0), {}};
  const std::vector<Cost> free(graph.arc_count(), 0);
  const std::vector<Cost> reach = distances_from(graph, free, {{of.root, 0}}, 0, context);
  for (const int node : of.needed)
    if (reach[node] > 0) {
      bound.multipliers = {{cut_around(graph, node, goal)}, {}};
      return bound;
    }
  drop_isolated(graph, bound.multipliers.hills);
  if (!bound.multipliers.hills.empty() || !bound.multipliers.balances.empty()) {
    price(of, bound, context);
    if (bound.value >= goal) return bound;
    if (bound.value < 0) bound.multipliers = {}, bound.reduced = of.costs;
  } else {
    bound.reduced = of.costs;
  }
  add_ascent(of, bound, guide, context);
  const std::vector<Cost> least = price(of, bound, context);
  if (bound.value >= goal) return bound;

  const Cost gap = goal - 1 - std::max<Cost>(bound.value, 0);
  const auto from_root = distances_from(graph, bound.reduced, {{of.root, 0}}, gap, context);
  const NearestBases onward(graph, bound.reduced, of.terminals, {1, gap}, context);
  for (const int arc : graph.arcs()) {
    const Cost path =
        from_root[graph.tail[arc]] + bound.reduced[arc] + onward.at(graph.head[arc]).distance;
    bound.kept[arc] = bound.value < 0 || path <= gap;
  }
  Flags is_needed(graph.node_count(), 0);
  for (const int node : of.needed) is_needed[node] = 1;
  for (const int node : graph.nodes())
    if (!is_needed[node] && bound.value - least[node] >= goal) bound.needed.push_back(node);
  return bound;
}

}  // namespace treemip::steiner::proof
