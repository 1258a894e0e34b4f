// A Steiner heuristic joins the chosen nodes, and strong pruning (Johnson, Minkoff and Phillips)
// chooses again. The two take turns.
#include "steiner/prizes/prize_trees.hpp"

#include "steiner/primal/node_annealing.hpp"
#include "steiner/primal/trees.hpp"

namespace treemip::steiner {

namespace {

class PrizeSearch {
 public:
  explicit PrizeSearch(PrizeInstance& instance)
      : instance_(instance),
        context_(instance.context()),
        view_(instance.view()),
        graph_(*view_),
        steiner_(graph_),
        net_cost_(graph_.cost) {
    for (const int node : graph_.nodes()) {
      if (graph_.is_terminal[node] || graph_.weight[node] == 0) continue;
      steiner_.directed = true;
      for (const int arc : graph_.entering(node)) net_cost_[arc] -= graph_.weight[node];
    }
    context_.spend(2 * std::int64_t{graph_.arc_count()});
  }

  const PrizeView& graph() const { return graph_; }

  // `share(arc)`, from 0 to 1, is how much of its cost the first tree sees.
  template <class Share>
  PrizeTree run(int start, Share share, int passes) {
    if (!find_wanted(start)) return {};
    std::vector<Cost> cost(graph_.arc_count());
    for (const int arc : graph_.arcs())
      cost[arc] = static_cast<Cost>(static_cast<double>(net_cost_[arc]) * share(arc));
    return refine(join_all(start, cost), passes);
  }

  void run_within(const std::vector<int>& edges, int start, int passes) {
    if (!find_wanted(start)) return;
    pose(start, graph_.required);
    const std::vector<int> via = entering_arcs_within(graph_, edges, start);
    if (!pruned_tree(steiner_, via, start).exists()) return;
    std::vector<int> held{start};
    for (const int node : graph_.nodes())
      if (via[node] != kNone) held.push_back(node);
    pose(start, std::move(held));
    refine(polished(pruned_tree(steiner_, via, start)), passes);
  }

  void span(const Flags& nodes, int root) {
    std::vector<int> held;
    for (const int node : graph_.nodes())
      if (nodes[node]) held.push_back(node);
    pose(root, std::move(held));
    const Tree tree = spanning_tree(steiner_, nodes, root, context_);
    if (tree.exists()) instance_.offer(best_subtree(tree));
  }

 private:
  PrizeTree refine(PrizeTree best, int passes) {
    for (; passes > 0 && !context_.stopped(); --passes) {
      const Cost before = best.profit;
      best = improved(best);
      if (PrizeTree grown = extended(best); grown.profit > best.profit) best = std::move(grown);
      if (best.profit <= before) break;
    }
    instance_.offer(best);
    return best;
  }

  // Returns whether the required nodes are within reach.
  bool find_wanted(int start) {
    Flags reached(graph_.node_count(), 0);
    std::vector<int> order{start};
    reached[start] = 1;
    for (int i = 0; i < count_of(order); ++i) {
      if (graph_.is_terminal[order[i]]) wanted_.push_back(order[i]);
      for (const OutArc& out : graph_.leaving(order[i]))
        if (!std::exchange(reached[out.head], char{1})) order.push_back(out.head);
    }
    const bool connected = std::all_of(graph_.required.begin(), graph_.required.end(),
                                       [&](int node) { return reached[node]; });
    if (!connected) instance_.lower_ceiling(-kInfinity);
    return connected;
  }

  void pose(int root, std::vector<int> terminals) {
    std::fill(steiner_.is_terminal.begin(), steiner_.is_terminal.end(), 0);
    for (const int node : terminals) steiner_.is_terminal[node] = 1;
    steiner_.terminals = std::move(terminals);
    steiner_.root = root;
  }

  // The tree's own Steiner problem.
  void pose(const PrizeTree& tree) {
    std::vector<int> terminals{tree.top};
    for (const int arc : tree.arcs)
      if (graph_.is_terminal[graph_.head[arc]]) terminals.push_back(graph_.head[arc]);
    pose(tree.top, std::move(terminals));
  }

  PrizeTree join_all(int start, const std::vector<Cost>& cost) {
    std::vector<int> terminals = wanted_;
    if (!graph_.is_terminal[start]) terminals.push_back(start);
    pose(start, std::move(terminals));
    return polished(shortest_path_tree(steiner_, cost, start, context_));
  }

  PrizeTree extended(const PrizeTree& tree) {
    std::vector<Cost> cost = net_cost_;
    for (const int arc : tree.arcs) cost[arc] = 0;
    return join_all(tree.top, cost);
  }

  PrizeTree improved(const PrizeTree& tree) {
    pose(tree);
    Tree start{tree.arcs, 0};
    for (const int arc : tree.arcs) start.cost += net_cost_[arc];
    steiner_.cost.swap(net_cost_);
    const Tree found = local_search(steiner_, std::move(start), 1, context_);
    steiner_.cost.swap(net_cost_);
    return polished(found);
  }

  PrizeTree polished(const Tree& tree) {
    const PrizeTree pruned = best_subtree(tree);
    pose(pruned);
    return best_subtree(
        spanning_tree(steiner_, nodes_of(steiner_, {pruned.arcs, 0}), pruned.top, context_));
  }

  // If any node is required, the tree's root is.
  PrizeTree best_subtree(const Tree& tree) {
    std::vector<Cost> profit = graph_.weight;
    Flags needed = graph_.is_required, kept(graph_.node_count(), 0), inside = kept;
    for (auto arc = tree.arcs.rbegin(); arc != tree.arcs.rend(); ++arc) {
      const int child = graph_.head[*arc], parent = graph_.tail[*arc];
      if (!(kept[child] = needed[child] || profit[child] > graph_.cost[*arc])) continue;
      profit[parent] += profit[child] - graph_.cost[*arc];
      needed[parent] |= needed[child];
    }
    int top = steiner_.root;
    if (graph_.required.empty())
      for (const int arc : tree.arcs)
        if (profit[graph_.head[arc]] > profit[top]) top = graph_.head[arc];
    PrizeTree best{top, {}, profit[top]};
    inside[top] = 1;
    for (const int arc : tree.arcs)
      if (inside[graph_.tail[arc]] && kept[graph_.head[arc]]) {
        inside[graph_.head[arc]] = 1;
        best.arcs.push_back(arc);
      }
    context_.spend(graph_.node_count() + 2 * tree.arcs.size());
    return best;
  }

  PrizeInstance& instance_;
  Context& context_;
  std::shared_ptr<const PrizeView> view_;
  const PrizeView& graph_;
  Digraph steiner_;             // it counts as directed if the nodes between terminals have weights
  std::vector<Cost> net_cost_;  // less the weight of the head, unless that is a terminal
  std::vector<int> wanted_;
};

constexpr double kGuidedShare = 0.01;  // of its cost, for an arc of the best tree

bool nothing_to_find(PrizeInstance& instance) {
  return instance.view()->terminals.size() < 2 || instance.solved();
}

int random_start(const PrizeView& graph, Random& random) {
  if (!graph.required.empty()) return graph.required[random.below(count_of(graph.required))];
  // Heavy nodes are likelier to lie in the best component.
  const auto key = [&](int node) {
    return static_cast<double>(graph.weight[node]) * random.fraction();
  };
  int start = kNone;
  double most = -1;
  for (const int node : graph.terminals)
    if (const double drawn = key(node); drawn > most) most = drawn, start = node;
  return start;
}

}  // namespace

void construct(PrizeInstance& instance, double noise, int passes) {
  if (nothing_to_find(instance)) return;
  PrizeSearch search(instance);
  const PrizeView& graph = search.graph();
  Random& random = instance.context().random;
  std::vector<double> pull(graph.node_count());
  for (double& value : pull) value = noise * random.fraction() / 2;
  const auto share = [&](int arc) { return 1 - pull[graph.tail[arc]] - pull[graph.head[arc]]; };
  search.run(random_start(graph, random), share, passes);
}

void construct(PrizeInstance& instance, const std::vector<double>& share, int passes) {
  if (nothing_to_find(instance)) return;
  PrizeSearch search(instance);
  const int start = random_start(search.graph(), instance.context().random);
  search.run(start, [&](int arc) { return share[arc]; }, passes);
}

void span_nodes(PrizeInstance& instance, const Flags& nodes, int root) {
  PrizeSearch(instance).span(nodes, root);
}

void anneal(PrizeInstance& instance, std::int64_t work) {
  if (nothing_to_find(instance)) return;
  const auto view = instance.view();
  const PrizeTree start = redraw_best(instance, random_start(*view, instance.context().random));
  if (start.top == kNone) return;
  span_nodes(instance,
             anneal_nodes(*view, view->weight, view->is_required, start.top, start.arcs, work,
                          instance.context()),
             start.top);
}

void take(PrizeInstance& instance, const std::vector<int>& edges) {
  if (edges.empty()) return;
  const auto view = instance.view();
  const int top = view->required.empty() ? instance.graph.edge(edges[0]).tail : view->required[0];
  const std::vector<int> via = entering_arcs_within(*view, edges, top);
  for (const int node : view->required)
    if (node != top && via[node] == kNone) return;
  PrizeTree tree{top, {}, view->weight[top]};
  for (const int arc : via)
    if (arc != kNone)
      tree.arcs.push_back(arc), tree.profit += view->weight[view->head[arc]] - view->cost[arc];
  instance.context().spend(view->node_count() + edges.size());
  instance.offer(tree);
}

void adopt(PrizeInstance& instance, const std::vector<int>& edges, int passes) {
  if (nothing_to_find(instance) || edges.empty()) return;
  PrizeSearch search(instance);
  const PrizeView& graph = search.graph();
  const int start = graph.required.empty() ? instance.graph.edge(edges[0]).tail : graph.required[0];
  search.run_within(edges, start, passes);
}

PrizeTree redraw_best(PrizeInstance& instance, int root) {
  PrizeSearch search(instance);
  const PrizeView& graph = search.graph();
  const auto share = [&](int arc) {
    return instance.is_favoured(graph.tail[arc]) && instance.is_favoured(graph.head[arc])
               ? kGuidedShare
               : 1;
  };
  return search.run(root, share, 1);
}

}  // namespace treemip::steiner
