#include "steiner/flow/laplacian.hpp"

#include <numeric>

namespace treemip::steiner {

namespace {

// Moves `edge` past the edges whose first end is the node, and past those at the root.
template <class Visit>
void for_each_later_neighbour(const std::vector<Ends>& edges, int root, int node, std::size_t& edge,
                              Visit visit) {
  for (; edge < edges.size(); ++edge) {
    const auto [first, second] = edges[edge];
    if (first == root || second == root) continue;
    if (first != node) return;
    visit(second);
  }
}

}  // namespace

// A column holds the node's later neighbours, and those of its children in the elimination tree.
Laplacian::Laplacian(int node_count, const std::vector<Ends>& edges, int eliminated)
    : inverse_diagonal(node_count, 0), eliminated_(eliminated) {
  std::vector<int> first_child(node_count, kNone), sibling(node_count), seen_by(node_count, kNone);
  std::vector<int>& index = columns.index;
  columns.first = {0};
  rows_.first.assign(node_count + 1, 0);
  std::size_t edge = 0;
  for (int node = 0; node < eliminated; ++node) {
    const auto add = [&](int next) {
      if (std::exchange(seen_by[next], node) != node)
        index.push_back(next), ++rows_.first[next + 1];
    };
    for_each_later_neighbour(edges, node_count - 1, node, edge, add);
    for (int child = first_child[node]; child != kNone; child = sibling[child])
      for (int entry = columns.first[child] + 1; entry < columns.first[child + 1]; ++entry)
        add(index[entry]);
    const int start = columns.first.back();
    std::sort(index.begin() + start, index.end());
    columns.first.push_back(count_of(index));
    if (count_of(index) > start) sibling[node] = std::exchange(first_child[index[start]], node);
  }
  columns.first.resize(node_count + 1, count_of(index));
  std::partial_sum(rows_.first.begin(), rows_.first.end(), rows_.first.begin());
  for (auto* list : {&rows_.index, &entry_in_column_}) list->resize(index.size());
  values.resize(index.size());
  std::vector<int> next = rows_.first;
  for (int column = 0; column < eliminated; ++column)
    for (int entry = columns.first[column]; entry < columns.first[column + 1]; ++entry) {
      const int slot = next[index[entry]]++;
      rows_.index[slot] = column;
      entry_in_column_[slot] = entry;
    }
}

// Each pivot is a sum of weights, as in Grassmann, Taksar and Heyman's method. Nothing cancels.
void Laplacian::factorise(const std::vector<Ends>& edges, const std::vector<double>& weights,
                          Context& context) {
  const int root = count_of(inverse_diagonal) - 1;
  // `ground` is the weight towards the root, and twice that of the edges among the nodes left over.
  std::vector<double> ground(root + 1, 0), pivot(root, 0), joined(root, 0);
  std::vector<double> share(columns.index.size());
  for (std::size_t edge = 0; edge < edges.size(); ++edge)
    if (const auto [low, high] = std::minmax(edges[edge][0], edges[edge][1]); high == root)
      ground[low] += weights[edge];
  std::size_t edge = 0;
  for (int node = 0; node < root; ++node) {
    const auto join = [&](int next, double weight) {
      if (node < eliminated_) {
        joined[next] += weight;
      } else {
        ground[node] += 2 * weight, ground[next] += 2 * weight;
      }
    };
    for_each_later_neighbour(edges, root, node, edge, [&](int next) { join(next, weights[edge]); });
    std::int64_t work = 0;
    for (int slot = rows_.first[node]; slot < rows_.first[node + 1]; ++slot) {
      const int column = rows_.index[slot], own = entry_in_column_[slot];
      const double weight = share[own] * pivot[column];
      values[own] = static_cast<float>(share[own]);
      ground[node] += share[own] * ground[column];
      work += columns.first[column + 1] - own;
      for (int entry = own + 1; entry < columns.first[column + 1]; ++entry)
        join(columns.index[entry], weight * share[entry]);
    }
    double total = ground[node];
    for (int entry = columns.first[node]; entry < columns.first[node + 1]; ++entry)
      total += joined[columns.index[entry]];
    const double inverse = (pivot[node] = total) > 0 ? 1 / total : 0;
    inverse_diagonal[node] = static_cast<float>(inverse);
    for (int entry = columns.first[node]; entry < columns.first[node + 1]; ++entry)
      share[entry] = std::exchange(joined[columns.index[entry]], 0.0) * inverse;
    const std::int64_t degree = columns.first[node + 1] - columns.first[node];
    if (context.spend(5 + 2 * degree + work / 5)) return;
  }
}

}  // namespace treemip::steiner
