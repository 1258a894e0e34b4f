#include "steiner/prizes/prize_instance.hpp"

#include "common/disjoint_sets.hpp"

namespace treemip::steiner {

PrizeView::PrizeView(const Graph& graph, const std::vector<Cost>& weight_by_label)
    : Digraph(graph),
      weight(node_count()),
      required(std::move(terminals)),
      is_required(is_terminal) {
  terminals.clear();
  for (const int node : nodes()) {
    weight[node] = weight_by_label[label[node]];
    if (weight[node] > 0)
      for (const int arc : entering(node)) is_terminal[node] |= weight[node] > cost[arc];
    if (is_terminal[node]) terminals.push_back(node);
  }
}

PrizeInstance::PrizeInstance(Input input, std::vector<Cost> weights, Cost grain,
                             std::shared_ptr<Context> context)
    : graph(input),
      input_(std::make_shared<const Input>(std::move(input))),
      context_(std::move(context)),
      grain_(grain),
      weights_(std::move(weights)),
      inner_origins_(weights_.size(), kNone),
      favoured_(weights_.size(), 0) {
  context_->spend(8 * std::int64_t{graph.edge_count()});
  for (int node = 0; node < graph.node_slots(); ++node) {
    ceiling_ += std::max<Cost>(weight(node), 0);
    offer_alone(node);
  }
}

PrizeInstance PrizeInstance::part(const std::vector<int>& edges) {
  const auto whole = view();
  std::vector<int> scratch, nodes;
  Input input = subgraph(graph, edges, whole->required, kNone, scratch, &nodes);
  std::vector<Cost> weights;
  for (const int node : nodes) weights.push_back(weight(node));
  return PrizeInstance(std::move(input), std::move(weights), grain_, context_);
}

std::shared_ptr<const PrizeView> PrizeInstance::view() {
  if (view_version_ != graph.version()) {
    view_.reset();
    graph.compact();
    view_ = std::make_shared<const PrizeView>(graph, weights_);
    view_version_ = graph.version();
    context_->spend(2 * std::int64_t{view_->arc_count()});
    if (view_->terminals.size() < 2) lower_ceiling(-kInfinity);  // an edge needs two leaves
  }
  return view_;
}

int PrizeInstance::contract(int id) {
  const Edge edge = graph.edge(id);
  const int first = graph.label(edge.tail), second = graph.label(edge.head);
  const int node = graph.merge_ends(id), label = graph.label(node);
  weights_[label] = weights_[first] + weights_[second] - edge.cost;
  inner_origins_[label] = graph.join_origins(
      edge.origin, graph.join_origins(inner_origins_[first], inner_origins_[second]));
  favoured_[label] = favoured_[first] || favoured_[second];
  offer_alone(node);
  return node;
}

void PrizeInstance::add_passage(int node, const Link& left, const Link& right) {
  graph.add_shortcut(left.node, right.node, graph.edge(left.edge), graph.edge(right.edge),
                     weight(node), inner_origins_[graph.label(node)]);
}

void PrizeInstance::offer_alone(int node) {
  if (weight(node) <= best_profit_ || graph.terminal_count() > graph.is_terminal(node)) return;
  best_profit_ = weight(node);
  best_node_ = graph.label(node);
  best_origins_.assign(1, inner_origins_[best_node_]);
}

void PrizeInstance::start_from(int node, std::vector<int> edges) {
  Flags inside(input_->node_count, 0);
  inside[node] = 1;
  Cost profit = 0;
  for (const int id : edges) {
    const InputEdge& edge = input_->edges[id];
    profit -= edge.cost;
    inside[edge.tail] = inside[edge.head] = 1;
  }
  for (int label = 0; label < input_->node_count; ++label)
    if (inside[label]) profit += weights_[label];
  if (profit <= best_profit_) return;
  best_profit_ = profit;
  best_node_ = node;
  best_origins_ = std::move(edges);
  favoured_ = std::move(inside);
}

void PrizeInstance::offer(const PrizeTree& tree) {
  if (tree.top == kNone || tree.profit < best_profit_) return;
  best_profit_ = tree.profit;
  best_node_ = graph.label(tree.top);
  best_origins_.assign(1, inner_origins_[best_node_]);
  std::fill(favoured_.begin(), favoured_.end(), 0);
  favoured_[best_node_] = 1;
  for (const int arc : tree.arcs) {
    const int label = graph.label(view_->head[arc]);
    favoured_[label] = 1;
    best_origins_.push_back(inner_origins_[label]);
    best_origins_.push_back(graph.edge(view_->edge[arc]).origin);
  }
}

void PrizeInstance::accept(const PrizeInstance& copy) {
  if (copy.input_ != input_ || copy.best_profit_ <= best_profit_) return;
  best_profit_ = copy.best_profit_;
  best_node_ = copy.best_node_;
  best_origins_ = copy.best_edges();
}

// Passages through one node may close cycles.
std::vector<int> PrizeInstance::best_edges() const {
  std::vector<int> edges = graph.history().expand(best_origins_), tree;
  std::stable_sort(edges.begin(), edges.end(), [&](int first, int second) {
    return input_->edges[first].cost < input_->edges[second].cost;
  });
  DisjointSets parts(input_->node_count);
  for (const int id : edges)
    if (parts.unite(input_->edges[id].tail, input_->edges[id].head)) tree.push_back(id);
  return tree;
}

}  // namespace treemip::steiner
