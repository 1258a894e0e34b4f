#include "steiner/core/instance.hpp"

#include <numeric>

namespace treemip::steiner {

namespace {

constexpr int kEliteCount = 8;
constexpr std::int64_t kBeforeAnyView = -2;

// A tree within the chosen edges that holds the terminals and has no other leaves.
std::vector<int> tree_within(const Input& input, const std::vector<int>& chosen) {
  std::vector<int> first(input.node_count, kNone), next(2 * chosen.size());
  for (int i = 0; i < count_of(chosen); ++i) {
    const InputEdge& edge = input.edges[chosen[i]];
    next[2 * i] = std::exchange(first[edge.tail], 2 * i);
    if (!input.directed) next[2 * i + 1] = std::exchange(first[edge.head], 2 * i + 1);
  }
  std::vector<int> order{input.root}, parent(input.node_count, kNone), via(input.node_count);
  parent[input.root] = input.root;
  for (int i = 0; i < count_of(order); ++i)
    for (int half = first[order[i]]; half != kNone; half = next[half]) {
      const InputEdge& edge = input.edges[chosen[half / 2]];
      const int child = half % 2 ? edge.tail : edge.head;
      if (parent[child] != kNone) continue;
      parent[child] = order[i];
      via[child] = chosen[half / 2];
      order.push_back(child);
    }
  Flags needed(input.node_count, 0);
  for (const int terminal : input.terminals) needed[terminal] = 1;
  std::vector<int> edges;
  for (int i = count_of(order); i-- > 1;)
    if (needed[order[i]]) {
      needed[parent[order[i]]] = 1;
      edges.push_back(via[order[i]]);
    }
  std::sort(edges.begin(), edges.end());
  return edges;
}

}  // namespace

Instance::Instance(Input input, Precision precision, std::shared_ptr<Context> context)
    : graph(input),
      input_(std::make_shared<const Input>(std::move(input))),
      precision_(precision),
      context_(std::move(context)) {
  context_->spend(8 * std::int64_t{graph.edge_count()});
  settle();
}

Instance Instance::part(Input input) const {
  // The halves of nested parts add up to no more than the whole tolerance again.
  return Instance(std::move(input), {precision_.grain, precision_.tolerance / 2}, context_);
}

std::shared_ptr<const Digraph> Instance::view() {
  if (view_version_ != graph.version()) {
    view_.reset();
    graph.compact();
    view_ = std::make_shared<const Digraph>(graph);
    view_version_ = graph.version();
    context_->spend(2 * std::int64_t{view_->arc_count()});
  }
  return view_;
}

Cost Instance::step() const {
  if (upper_ >= kInfinity) return precision_.grain;
  const auto relative = static_cast<Cost>(precision_.tolerance * static_cast<double>(upper_));
  return std::max(precision_.grain, relative);
}

void Instance::raise_lower(Cost bound) {
  lower_ = std::max(lower_, std::min(bound, budget() + 1) + graph.fixed_cost());
}

void Instance::keep_if_best(const std::vector<int>& edges, Cost cost) {
  if (cost + graph.fixed_cost() >= upper_) return;
  upper_ = cost + graph.fixed_cost();
  has_tree_ = true;
  best_origins_ = graph.fixed_origins();
  for (const int id : edges) best_origins_.push_back(graph.edge(id).origin);
}

void Instance::start_from(std::vector<int> edges) {
  edges = tree_within(*input_, edges);
  Elite elite{0, {}, kBeforeAnyView, {}};
  Flags inside(input_->node_count, 0);
  for (const int id : edges) {
    const InputEdge& edge = input_->edges[id];
    elite.cost += edge.cost;
    inside[edge.tail] = inside[edge.head] = 1;
  }
  if (elite.cost >= upper_) return;
  for (int node = 0; node < input_->node_count; ++node)
    if (inside[node]) elite.labels.push_back(node);
  upper_ = elite.cost;
  has_tree_ = true;
  best_origins_ = std::move(edges);
  elites.insert(elites.begin(), std::move(elite));
}

void Instance::offer(const Tree& tree) {
  if (!tree.exists()) return;
  Elite elite{tree.cost + graph.fixed_cost(), {}, view_version_, tree};
  std::vector<int> edges;
  for (const int arc : tree.arcs) {
    edges.push_back(view_->edge[arc]);
    if (!view_->is_terminal[view_->head[arc]])
      elite.labels.push_back(view_->label[view_->head[arc]]);
  }
  keep_if_best(edges, tree.cost);
  std::sort(elite.labels.begin(), elite.labels.end());
  for (Elite& other : elites)
    if (other.cost == elite.cost && other.labels == elite.labels) {
      other = std::move(elite);
      return;
    }
  const auto place = std::find_if(elites.begin(), elites.end(),
                                  [&](const Elite& other) { return other.cost >= elite.cost; });
  elites.insert(place, std::move(elite));
  if (count_of(elites) <= kEliteCount) return;
  // Trees of earlier graphs must not crowd out those that can be recombined.
  const auto is_stale = [&](const Elite& other) { return other.version != view_version_; };
  const bool crowded = std::count_if(elites.begin(), elites.end(), is_stale) > kEliteCount / 2;
  const auto last =
      crowded ? std::find_if(elites.rbegin(), elites.rend(), is_stale) : elites.rbegin();
  elites.erase(std::next(last).base());
}

void Instance::absorb(const Instance& copy) {
  for (const Elite& elite : copy.elites)
    if (elite.version == view_version_) offer(elite.tree);
  lower_ = std::max(lower_, copy.lower_);
  for (int id = 0; id < graph.edge_slots(); ++id)
    if (!copy.graph.edge(id).alive()) graph.remove_edge(id);
}

void Instance::settle() {
  raise_lower(0);
  if (graph.terminal_count() > 1) return;
  keep_if_best({}, 0);
  raise_lower(0);
}

std::vector<int> Instance::best_edges() const {
  return tree_within(*input_, graph.history().expand(best_origins_));
}

}  // namespace treemip::steiner
