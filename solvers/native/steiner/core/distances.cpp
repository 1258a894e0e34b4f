#include "steiner/core/distances.hpp"

#include "steiner/core/node_heap.hpp"
#include "steiner/core/prefetch.hpp"
#include "steiner/core/radix_heap.hpp"

namespace treemip::steiner {

namespace {

constexpr std::size_t kWideFront = 4096;  // the nodes of a narrower one are still in the cache

// A search from many sources jumps about a large graph, so the data of
// the next few nodes is fetched together. Returns their number.
int fetch_ahead(const RadixHeap& heap, const Digraph& graph, const std::vector<Cost>& cost,
                const NearestBases& labels) {
  int nodes[32];
  const int count = heap.upcoming(nodes);
  for (int i = 0; i < count; ++i)
    prefetch(graph.first_entering(nodes[i])), prefetch(&labels.at(nodes[i]));
  for (int i = 0; i < count; ++i) {
    const int arc = graph.entering(nodes[i]).first;
    prefetch(graph.tail.data() + arc), prefetch(cost.data() + arc);
  }
  for (int i = 0; i < count; ++i)
    for (const int arc : graph.entering(nodes[i])) prefetch(&labels.at(graph.tail[arc]));
  return count;
}

}  // namespace

std::vector<Cost> distances_from(const Digraph& graph, const std::vector<Cost>& cost,
                                 const std::vector<Source>& sources, Cost limit, Context& context) {
  std::vector<Cost> distance(graph.node_count(), kInfinity);
  NodeHeap heap(graph.node_count());
  std::vector<int> tied;  // nodes at the present distance need no heap
  for (const Source& source : sources)
    if (source.distance <= std::max<Cost>(limit, 0))
      heap.push(source.node, distance[source.node] = source.distance);
  Flags done(graph.node_count(), 0);
  while (!tied.empty() || !heap.empty()) {
    if (tied.empty()) tied.push_back(heap.pop());
    const int node = tied.back();
    tied.pop_back();
    if (std::exchange(done[node], char{1})) continue;
    if (context.spend(4 + graph.leaving(node).size())) break;
    for (const auto [head, arc] : graph.leaving(node)) {
      const Cost length = distance[node] + cost[arc];
      if (length >= distance[head] || length > limit) continue;
      distance[head] = length;
      cost[arc] == 0 ? tied.push_back(head) : heap.push(head, length);
    }
  }
  return distance;
}

std::vector<int> search_breadth_first(const Digraph& graph, std::vector<int> sources,
                                      std::vector<int>& depth, int limit) {
  for (const int source : sources) depth[source] = 0;
  for (int i = 0; i < count_of(sources) && count_of(sources) < limit; ++i)
    for (const OutArc& out : graph.leaving(sources[i]))
      if (depth[out.head] == kNone)
        depth[out.head] = depth[sources[i]] + 1, sources.push_back(out.head);
  return sources;
}

NearestBases::NearestBases(const Digraph& graph, const std::vector<Cost>& cost,
                           const std::vector<int>& bases, Query query, Context& context)
    : depth_(query.depth), table_(std::size_t(graph.node_count()) * query.depth) {
  Flags closed(graph.node_count(), 0);
  for (const int base : bases) {
    closed[base] = 1;
    if (base != query.avoided) at(base) = {0, base, kNone};
  }
  if (query.avoided != kNone) closed[query.avoided] = 1;
  RadixHeap heap;
  for (int rank = 0; rank < depth_; ++rank) {
    heap.rewind();
    const auto improve = [&](int node, const Nearest& onward, int arc) {
      const Cost length = onward.distance + cost[arc];
      if (length >= at(node, rank).distance || length > query.limit) return false;
      for (int earlier = 0; earlier < rank; ++earlier)
        if (at(node, earlier).base == onward.base) return false;
      at(node, rank) = {length, onward.base, arc};
      return true;
    };
    const auto relax_into = [&](int node) {
      const Nearest onward = at(node, rank);
      for (const int arc : graph.entering(node)) {
        const int tail = graph.tail[arc];
        if (!closed[tail] && improve(tail, onward, arc)) heap.push(tail, at(tail, rank).distance);
      }
    };
    if (rank == 0) {
      for (const int base : bases) relax_into(base);
    } else {
      for (const int node : graph.nodes()) {
        if (closed[node] || at(node, rank - 1).base == kNone) continue;
        for (const auto [head, arc] : graph.leaving(node))
          for (int earlier = 0; earlier < rank; ++earlier) improve(node, at(head, earlier), arc);
        if (at(node, rank).base != kNone) heap.push(node, at(node, rank).distance);
      }
    }
    context.spend((rank + 1) * std::int64_t{graph.arc_count()});
    for (int fetched = 0; !heap.empty() && !context.stopped(); --fetched) {
      if (fetched <= 0 && heap.size() > kWideFront) fetched = fetch_ahead(heap, graph, cost, *this);
      if (const auto [distance, node] = heap.pop(); distance == at(node, rank).distance) {
        relax_into(node);
        context.spend(8);
      }
    }
    if (context.stopped()) return;
  }
}

}  // namespace treemip::steiner
