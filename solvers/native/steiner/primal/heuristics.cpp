#include "steiner/primal/heuristics.hpp"

#include "steiner/primal/node_annealing.hpp"
#include "steiner/primal/trees.hpp"

namespace treemip::steiner {

namespace {

void finish(Instance& instance, const Digraph& graph, Tree tree, int passes) {
  instance.offer(local_search(graph, std::move(tree), passes, instance.context()));
}

}  // namespace

void construct_weighted(Instance& instance, const std::vector<double>& weight, int root,
                        int passes) {
  const auto graph = instance.view();
  std::vector<Cost> cost(graph->arc_count());
  for (const int arc : graph->arcs())
    cost[arc] = static_cast<Cost>(static_cast<double>(graph->cost[arc]) * weight[arc]);
  finish(instance, *graph, shortest_path_tree(*graph, cost, root, instance.context()), passes);
}

void construct(Instance& instance, double noise, int passes) {
  const auto graph = instance.view();
  Random& random = instance.context().random;
  const int root =
      graph->directed ? graph->root : graph->terminals[random.below(count_of(graph->terminals))];
  if (noise == 0) {
    Tree tree = shortest_path_tree(*graph, graph->cost, root, instance.context());
    if (!tree.exists()) instance.raise_lower(kInfinity);
    return finish(instance, *graph, std::move(tree), passes);
  }
  // Noise on nodes, unlike noise on edges, does not cancel out around a fork.
  std::vector<double> pull(graph->node_count()), weight(graph->arc_count());
  for (double& value : pull) value = noise * random.fraction() / 2;
  for (const int arc : graph->arcs())
    weight[arc] = 1 - pull[graph->tail[arc]] - pull[graph->head[arc]];
  construct_weighted(instance, weight, root, passes);
}

void mutate(Instance& instance, int passes) {
  const auto graph = instance.view();
  Random& random = instance.context().random;
  const Tree best = refresh_elites(instance, 1, 1);
  if (!best.exists()) return;
  const Elite& other = instance.elites[random.below(count_of(instance.elites))];
  const bool usable = other.version == instance.graph.version();
  const Flags inside = nodes_of(*graph, usable ? other.tree : best);
  const double rate = 0.02 + 0.2 * random.fraction() * random.fraction();
  std::vector<double> price(graph->node_count()), weight(graph->arc_count());
  for (const int node : graph->nodes()) {
    const bool flipped = !graph->is_terminal[node] && random.fraction() < rate;
    price[node] = inside[node] ? (flipped ? 0.5 : 0.02) : (flipped ? 0.05 : 0.3);
  }
  for (const int arc : graph->arcs())
    weight[arc] =
        (price[graph->tail[arc]] + price[graph->head[arc]]) * (1 - random.fraction() / 10);
  construct_weighted(instance, weight, graph->root, passes);
}

void anneal(Instance& instance, std::int64_t work) {
  const auto graph = instance.view();
  Context& context = instance.context();
  const Tree best = refresh_elites(instance, 1, 1);
  if (graph->directed || !best.exists()) return;
  const int root = graph->terminals[context.random.below(count_of(graph->terminals))];
  const Tree start = spanning_tree(*graph, nodes_of(*graph, best), root, context);
  const Flags nodes = anneal_nodes(*graph, std::vector<Cost>(graph->node_count(), 0),
                                   graph->is_terminal, root, start.arcs, work, context);
  finish(instance, *graph, spanning_tree(*graph, nodes, graph->root, context), 3);
}

void adopt(Instance& instance, const std::vector<int>& edges, int passes) {
  const auto graph = instance.view();
  const std::vector<int> via = entering_arcs_within(*graph, edges, graph->root);
  finish(instance, *graph, pruned_tree(*graph, via, graph->root), passes);
}

Tree refresh_elites(Instance& instance, int count, int passes) {
  const auto graph = instance.view();
  std::vector<Elite>& elites = instance.elites;
  const std::int64_t version = instance.graph.version();
  const auto is_stale = [&](const Elite& elite) { return elite.version != version; };
  std::vector<std::vector<int>> stale;
  for (int i = 0; i < count_of(elites) && i < count; ++i)
    if (is_stale(elites[i]) && std::exchange(elites[i].redrawn_in, version) != version)
      stale.push_back(elites[i].labels);
  for (const std::vector<int>& labels : stale) {
    // Labels rise with node ids, and the elite's are sorted.
    Flags inside = graph->is_terminal;
    auto label = labels.begin();
    for (const int node : graph->nodes()) {
      while (label != labels.end() && *label < graph->label[node]) ++label;
      if (label != labels.end() && *label == graph->label[node]) inside[node] = 1;
    }
    std::vector<double> weight(graph->arc_count());
    for (const int arc : graph->arcs())
      weight[arc] = inside[graph->tail[arc]] && inside[graph->head[arc]] ? 0.01 : 1;
    construct_weighted(instance, weight, graph->root, passes);
  }
  const auto fresh = std::find_if_not(elites.begin(), elites.end(), is_stale);
  return fresh == elites.end() ? Tree{} : fresh->tree;
}

std::vector<int> elite_edges(Instance& instance, int count) {
  const auto graph = instance.view();
  Flags chosen(graph->edge_count, 0);
  std::vector<int> edges;
  for (const Elite& elite : instance.elites)
    if (elite.version == instance.graph.version() && count-- > 0)
      for (const int arc : elite.tree.arcs)
        if (!std::exchange(chosen[graph->edge[arc]], char{1})) edges.push_back(graph->edge[arc]);
  return edges;
}

}  // namespace treemip::steiner
