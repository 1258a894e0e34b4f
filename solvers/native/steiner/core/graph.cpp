#include "steiner/core/graph.hpp"

#include <algorithm>
#include <numeric>

namespace treemip::steiner {

namespace {

constexpr int kHubDegree = 1000;

// The input's edges without loops and arcs into the root, and the cheapest of parallel ones.
std::vector<Edge> simple_edges(const Input& input) {
  const auto ends = [&](const InputEdge& edge) {
    const bool keep = input.directed || edge.tail < edge.head;
    return keep ? std::pair(edge.tail, edge.head) : std::pair(edge.head, edge.tail);
  };
  std::vector<int> next(input.node_count + 1, 0), by_tail(input.edges.size());
  for (const InputEdge& edge : input.edges) ++next[ends(edge).first + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (int id = 0; id < count_of(input.edges); ++id)
    by_tail[next[ends(input.edges[id]).first]++] = id;

  std::vector<Edge> edges;
  edges.reserve(input.edges.size());
  std::vector<int> latest(input.node_count, kNone);
  for (const int id : by_tail) {
    const auto [tail, head] = ends(input.edges[id]);
    if (tail == head || (input.directed && head == input.root)) continue;
    const Edge edge{tail, head, input.edges[id].cost, id, 0, 0};
    if (latest[head] == kNone || edges[latest[head]].tail != tail) {
      latest[head] = count_of(edges);
      edges.push_back(edge);
    } else if (edge.cost < edges[latest[head]].cost) {
      edges[latest[head]] = edge;
    }
  }
  return edges;
}

}  // namespace

Graph::Graph(const Input& input)
    : directed_(input.directed),
      root_(input.root),
      edges_(simple_edges(input)),
      links_(input.node_count),
      terminal_(input.node_count, 0),
      label_(input.node_count),
      history_(count_of(input.edges)) {
  std::iota(label_.begin(), label_.end(), 0);
  if (root_ != kNone) make_terminal(root_);
  for (const int terminal : input.terminals) make_terminal(terminal);
  std::vector<int> degree(input.node_count, 0);
  for (const Edge& edge : edges_) ++degree[edge.tail], ++degree[edge.head];
  for (int node = 0; node < input.node_count; ++node) links_[node].reserve(degree[node]);
  for (int id = 0; id < edge_slots(); ++id) attach(id);
}

// Zero unless both ends have so many links that scanning them again and again would be slow.
std::uint64_t Graph::hub_pair(int tail, int head) const {
  if (std::min(degree(tail), degree(head)) <= kHubDegree) return 0;
  if (!directed_ && head < tail) std::swap(tail, head);
  return static_cast<std::uint64_t>(tail) << 32 | static_cast<std::uint64_t>(head);
}

int Graph::find_edge(int tail, int head) const {
  if (const auto pair = hub_pair(tail, head)) {
    const auto hint = between_hubs_.find(pair);
    if (hint != between_hubs_.end() && hint->second < edge_slots()) {
      const Edge& edge = edges_[hint->second];
      if (edge.alive() && hub_pair(edge.tail, edge.head) == pair) return hint->second;
    }
  }
  const bool from_tail = degree(tail) <= degree(head);
  const int other = from_tail ? head : tail;
  for (const Link& link : links_[from_tail ? tail : head])
    if (link.node == other && (!directed_ || edges_[link.edge].tail == tail)) return link.edge;
  return kNone;
}

void Graph::make_terminal(int node) {
  if (terminal_[node]) return;
  terminal_[node] = 1;
  ++terminal_count_;
  ++version_;
}

void Graph::attach(int id) {
  Edge& edge = edges_[id];
  edge.tail_slot = degree(edge.tail);
  edge.head_slot = degree(edge.head);
  links_[edge.tail].push_back({edge.head, id, edge.cost});
  links_[edge.head].push_back({edge.tail, id, edge.cost});
  ++edge_count_;
  ++version_;
}

void Graph::detach(int node, int slot) {
  const Link moved = links_[node][slot] = links_[node].back();
  links_[node].pop_back();
  Edge& edge = edges_[moved.edge];
  (edge.tail == node ? edge.tail_slot : edge.head_slot) = slot;
}

void Graph::remove_edge(int id) {
  Edge& edge = edges_[id];
  if (!edge.alive()) return;
  detach(edge.tail, edge.tail_slot);
  detach(edge.head, edge.head_slot);
  edge.tail = kNone;
  --edge_count_;
  ++version_;
}

void Graph::keep_edges(const Flags& kept) {
  const bool most_go = 2 * std::count(kept.begin(), kept.end(), 0) > edge_slots();
  if (most_go) {  // it is quicker to link the others anew
    for (std::vector<Link>& links : links_) links.clear();
    edge_count_ = 0;
    ++version_;
  }
  for (int id = 0; id < edge_slots(); ++id) {
    if (id < count_of(kept) && !kept[id]) most_go ? void(edges_[id].tail = kNone) : remove_edge(id);
    if (most_go && edges_[id].alive()) attach(id);
  }
}

void Graph::remove_node(int node) {
  while (!links_[node].empty()) remove_edge(links_[node].back().edge);
}

bool Graph::make_room(int tail, int head, Cost cost) {
  if (tail == head || cost > kMaxTreeCost) return false;
  const int rival = find_edge(tail, head);
  if (rival == kNone) return true;
  if (const auto pair = hub_pair(tail, head)) between_hubs_[pair] = rival;
  if (edges_[rival].cost <= cost) return false;
  remove_edge(rival);
  return true;
}

void Graph::add_shortcut(int tail, int head, const Edge& first, const Edge& second, Cost weight,
                         int inner_origin) {
  const Cost cost = first.cost + second.cost - weight;
  if (!make_room(tail, head, cost)) return;
  const int origin = history_.join(history_.join(first.origin, second.origin), inner_origin);
  edges_.push_back({tail, head, cost, origin, 0, 0});
  attach(edge_slots() - 1);
  if (const auto pair = hub_pair(tail, head)) between_hubs_[pair] = edge_slots() - 1;
}

int Graph::contract(int id) {
  fixed_origins_.push_back(edges_[id].origin);
  fixed_cost_ = capped_sum(fixed_cost_, edges_[id].cost);
  return merge_ends(id);
}

int Graph::merge_ends(int id) {
  int kept = edges_[id].tail, gone = edges_[id].head;
  remove_edge(id);
  if (directed_)
    for (int slot = degree(gone); slot-- > 0;)
      if (enters(links_[gone][slot])) remove_edge(links_[gone][slot].edge);
  if (degree(kept) < degree(gone)) std::swap(kept, gone);
  while (!links_[gone].empty()) {
    const int moved = links_[gone].back().edge;
    Edge edge = edges_[moved];
    remove_edge(moved);
    (edge.tail == gone ? edge.tail : edge.head) = kept;
    if (!make_room(edge.tail, edge.head, edge.cost)) continue;
    edges_[moved] = edge;
    attach(moved);
  }
  if (terminal_[gone]) {
    terminal_[gone] = 0;
    --terminal_count_;
    make_terminal(kept);
  }
  if (root_ == gone) root_ = kept;
  return kept;
}

void Graph::compact() {
  std::vector<int> new_node(node_slots(), kNone), new_edge(edge_slots(), kNone);
  int nodes = 0, edges = 0;
  for (int node = 0; node < node_slots(); ++node)
    if (terminal_[node] || degree(node) > 0) new_node[node] = nodes++;
  if (nodes == node_slots() && edge_count_ == edge_slots()) return;
  for (int id = 0; id < edge_slots(); ++id) {
    Edge edge = edges_[id];
    if (!edge.alive()) continue;
    edge.tail = new_node[edge.tail];
    edge.head = new_node[edge.head];
    edges_[new_edge[id] = edges++] = edge;
  }
  for (int node = 0; node < node_slots(); ++node) {
    const int target = new_node[node];
    if (target == kNone) continue;
    for (Link& link : links_[node]) link = {new_node[link.node], new_edge[link.edge], link.cost};
    links_[target].swap(links_[node]);
    terminal_[target] = terminal_[node];
    label_[target] = label_[node];
  }
  if (root_ != kNone) root_ = new_node[root_];
  edges_.resize(edges);
  links_.resize(nodes);
  terminal_.resize(nodes);
  label_.resize(nodes);
  ++version_;
}

Input subgraph(const Graph& graph, const std::vector<int>& edges, const std::vector<int>& terminals,
               int root, std::vector<int>& scratch, std::vector<int>* node_ids) {
  scratch.resize(graph.node_slots(), kNone);
  std::vector<int> nodes;
  const auto number = [&](int node) {
    if (scratch[node] == kNone) {
      scratch[node] = count_of(nodes);
      nodes.push_back(node);
    }
    return scratch[node];
  };
  Input input;
  input.directed = graph.directed();
  input.root = root == kNone ? kNone : number(root);
  for (const int id : edges) {
    const Edge& edge = graph.edge(id);
    input.edges.push_back({number(edge.tail), number(edge.head), edge.cost});
  }
  for (const int terminal : terminals) input.terminals.push_back(number(terminal));
  input.node_count = count_of(nodes);
  for (const int node : nodes) scratch[node] = kNone;
  if (node_ids) *node_ids = std::move(nodes);
  return input;
}

}  // namespace treemip::steiner
