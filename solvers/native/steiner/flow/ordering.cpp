#include "steiner/flow/ordering.hpp"

namespace treemip::steiner {

namespace {

constexpr int kMaxFillPerEdge = 14;
constexpr int kMaxProductsPerEdge = 1500;  // in a factorisation

// Returns the nodes eliminated, in order. Each keeps the neighbours that it had at that time.
std::vector<int> eliminate(std::vector<std::vector<int>>& neighbours, int root, int max_degree,
                           std::int64_t edge_count, Context& context) {
  std::int64_t room = kMaxFillPerEdge * edge_count, products = kMaxProductsPerEdge * edge_count;
  const int count = count_of(neighbours);
  std::vector<std::vector<int>> by_degree(max_degree + 1);
  int degree = 0;
  const auto file = [&](int node) {
    if (count_of(neighbours[node]) > max_degree) return;
    by_degree[neighbours[node].size()].push_back(node);
    degree = std::min(degree, count_of(neighbours[node]));
  };
  for (int node = 0; node < count; ++node)
    if (node != root) file(node);
  std::vector<int> order, seen_by(count, kNone);
  Flags gone(count, 0);
  for (int visit = 0;
       degree <= max_degree && room >= degree && products > 0 && !context.stopped();) {
    if (by_degree[degree].empty()) {
      ++degree;
      continue;
    }
    const int node = by_degree[degree].back();
    by_degree[degree].pop_back();
    if (gone[node] || count_of(neighbours[node]) != degree) continue;
    gone[node] = 1;
    order.push_back(node);
    room -= degree;
    products -= std::int64_t{degree} * degree;
    for (const int next : neighbours[node]) {
      std::vector<int>& list = neighbours[next];
      seen_by[next] = ++visit;
      for (const int other : list) seen_by[other] = visit;
      *std::find(list.begin(), list.end(), node) = list.back();
      list.pop_back();
      for (const int other : neighbours[node])
        if (seen_by[other] != visit) list.push_back(other);
      context.spend(4 + list.size() / 2);
      file(next);
    }
  }
  return order;
}

// A postorder of the elimination tree has the same fill, and keeps neighbours close in memory.
std::vector<int> postorder_positions(const std::vector<std::vector<int>>& neighbours,
                                     const std::vector<int>& order, int root) {
  const int count = count_of(neighbours);
  std::vector<int> turn(count, count), parent(count, kNone), size(count, 1), position(count, kNone);
  for (int index = 0; index < count_of(order); ++index) turn[order[index]] = index;
  for (const int node : order) {
    int first = count;
    for (const int next : neighbours[node]) first = std::min(first, turn[next]);
    if (first < count) size[parent[node] = order[first]] += size[node];
  }
  std::vector<int> end(count);  // of the positions that a node's children have yet to take
  int top_end = count_of(order), left_over = top_end;
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    int& free_end = parent[*node] == kNone ? top_end : end[parent[*node]];
    end[*node] = position[*node] = free_end - 1;
    free_end -= size[*node];
  }
  for (int node = 0; node < count; ++node)
    if (position[node] == kNone) position[node] = node == root ? count - 1 : left_over++;
  return position;
}

}  // namespace

Ordering order_for_elimination(int node_count, const std::vector<Ends>& edges, int root,
                               int max_degree, Context& context) {
  std::vector<std::vector<int>> neighbours(node_count);
  for (const auto [first, second] : edges)
    if (first != root && second != root)
      neighbours[first].push_back(second), neighbours[second].push_back(first);
  const std::vector<int> order =
      eliminate(neighbours, root, std::min(max_degree, node_count), count_of(edges), context);
  return {postorder_positions(neighbours, order, root), count_of(order)};
}

}  // namespace treemip::steiner
