#include "steiner/flow/region.hpp"

#include <numeric>

namespace treemip::steiner {

Laplacian Region::find_edges(const std::vector<Ends>& all_ends, int eliminated) {
  const int root = node_count() - 1;
  std::vector<int> number(nodes.back() + 1, root);
  for (int index = 0; index < root; ++index) number[nodes[index]] = index;
  for (int id = 0; id < count_of(all_ends); ++id) {
    const Ends own{number[all_ends[id][0]], number[all_ends[id][1]]};
    if (own[0] != own[1]) edges.push_back(id), ends.push_back(own);
  }
  const auto left_over = std::lower_bound(nodes.begin(), nodes.end(), eliminated);
  return Laplacian(node_count(), ends, static_cast<int>(left_over - nodes.begin()));
}

Region::Region(std::vector<int> positions, const std::vector<Ends>& all_ends, int eliminated)
    : nodes(std::move(positions)), laplacian(find_edges(all_ends, eliminated)) {
  std::vector<int> first(node_count() + 1, 0);
  for (const Ends& pair : ends) ++first[pair[0] + 1], ++first[pair[1] + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<int> next = first;
  std::vector<Arc> leaving(first.back());
  for (int index = 0; index < count_of(edges); ++index)
    for (const int way : {0, 1})
      leaving[next[ends[index][way]]++] = {ends[index][1 - way], 2 * edges[index] + way};

  rank.assign(node_count(), kNone);
  const auto reach = [&](int node) {
    if (rank[node] == kNone) rank[node] = count_of(by_depth), by_depth.push_back(node);
    return rank[node];
  };
  first_arc = {0};
  for (int index = 0, start = node_count(); index < node_count(); ++index) {
    while (index == count_of(by_depth)) reach(--start);
    for (int arc = first[by_depth[index]]; arc < first[by_depth[index] + 1]; ++arc)
      arcs.push_back({reach(leaving[arc].head), leaving[arc].half});
    first_arc.push_back(count_of(arcs));
  }
}

int Region::number_of(int position) const {
  const auto place = std::lower_bound(nodes.begin(), nodes.end(), position);
  return *place == position ? static_cast<int>(place - nodes.begin()) : node_count() - 1;
}

}  // namespace treemip::steiner
