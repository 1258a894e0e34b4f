#include "steiner/prizes/prize_dual.hpp"

#include "steiner/dual/path_bounds.hpp"
#include "steiner/prizes/prize_trees.hpp"

namespace treemip::steiner {

namespace {

// Node costs go on the entering arcs. A prize too small for a leaf is spent on its node alone.
Payments open_accounts(PrizeDual& result) {
  const PrizeView& graph = *result.view;
  Dual& dual = result.dual;
  Payments payments{std::vector<Cost>(graph.node_count()), std::vector<Cost>(graph.node_count())};
  for (const int node : graph.nodes()) {
    const Cost weight = graph.weight[node];
    if (graph.is_terminal[node]) {
      result.most_profit += weight;
      payments.purse[node] = graph.is_required[node] ? kInfinity : weight;
    } else if (weight != 0) {
      for (const int arc : graph.entering(node)) dual.reduced[arc] -= weight;
    }
  }
  return payments;
}

// A tree need not enter the sets that hold its start, but it leaves out the earlier starts.
// Rising loads are the best order.
void order_starts(PrizeDual& result, const std::vector<Cost>& load) {
  std::vector<int> order = result.view->terminals;
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return load[a] < load[b]; });
  Cost left_out = 0, least = kInfinity;
  for (const int node : order) {
    result.starts.push_back({node, left_out - load[node]});
    least = std::min(least, left_out - load[node]);
    left_out += result.purse[node];
  }
  for (Source& start : result.starts) start.distance -= least;
  result.dual.bound += least;
}

// For each node, the least that a tree without it adds to the bound.
std::vector<Cost> prices_of_absence(const PrizeDual& result) {
  std::vector<Cost> price = result.purse;
  if (result.dual.root != kNone) return price;
  Cost earlier = kInfinity, later = kInfinity;
  for (const Source& start : result.starts) {
    price[start.node] += earlier;
    earlier = std::min(earlier, start.distance);
  }
  for (auto start = result.starts.rbegin(); start != result.starts.rend(); ++start) {
    price[start->node] = std::min(price[start->node], later);
    later = std::min(later, start->distance);
  }
  return price;
}

}  // namespace

PrizeDual ascend(PrizeInstance& instance, bool guided, bool keep_chains) {
  const auto view = instance.view();
  const std::vector<int>& required = view->required;
  const int root =
      required.empty() ? kNone : required[instance.context().random.below(count_of(required))];
  PrizeDual result{view, zero_dual(view, root), 0, {}, {}};
  if (instance.solved()) return result;
  Tree guide;
  if (guided && root != kNone) guide.arcs = redraw_best(instance, root).arcs;
  Payments payments = open_accounts(result);
  ascend(result.dual, view->terminals, {keep_chains, &guide, &payments}, instance.context());
  result.purse = std::move(payments.purse);
  if (root == kNone)
    order_starts(result, payments.load);
  else
    result.starts.push_back({root, 0});
  instance.lower_ceiling(result.dual.bound >= kInfinity ? -kInfinity
                                                        : result.most_profit - result.dual.bound);
  return result;
}

std::vector<Cost> reduce_by_dual(PrizeInstance& instance, const PrizeDual& result) {
  if (instance.solved() || !instance.has_tree()) return {};
  const PrizeView& graph = *result.view;
  const PathBounds bounds(result.dual, result.starts, result.most_profit - instance.goal(),
                          instance.context());
  if (instance.context().stopped()) return {};
  std::vector<Cost> added(graph.edge_count, kInfinity), ceilings;
  for (const int head : graph.nodes()) {
    if (bounds.onward.at(head).distance > bounds.gap) continue;
    for (const int arc : graph.entering(head)) {
      const int tail = graph.tail[arc];
      const Cost way_in = bounds.from_root[tail] + result.dual.reduced[arc];
      if (way_in > bounds.gap) continue;
      Cost& least = added[graph.edge[arc]];
      least = std::min(least, way_in + bounds.onward_without(head, tail));
    }
  }
  Flags kept(graph.edge_count);
  for (int id = 0; id < graph.edge_count; ++id)
    if ((kept[id] = added[id] <= bounds.gap))
      ceilings.push_back(result.most_profit - result.dual.bound - added[id]);
  instance.graph.keep_edges(kept);
  const std::vector<Cost> price = prices_of_absence(result);
  for (const int node : graph.terminals)
    if (price[node] > bounds.gap) instance.graph.make_terminal(node);
  instance.context().spend(2 * std::int64_t{graph.arc_count()});
  return ceilings;
}

}  // namespace treemip::steiner
