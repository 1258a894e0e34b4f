// An edge is not needed if another walk joins its ends with no stretch that is longer. In an
// undirected graph a stretch ends at each terminal; in a digraph it is the whole walk. The weights
// of the nodes within a stretch, if they have any, count against its length (Uchoa).
//
// One short search from each node tests all of its edges. The walks it finds form a tree, whose
// own edges stay, so ties are safe.
#include "steiner/core/node_heap.hpp"
#include "steiner/core/team.hpp"
#include "steiner/reduce/reductions.hpp"

namespace treemip::steiner {

namespace {

constexpr int kScanLimit = 120;

class alignas(64) DetourSearch {
 public:
  DetourSearch(const Graph& graph, const std::vector<Cost>& weights)
      : graph_(graph), weights_(weights), walks_(graph.node_slots()), heap_(graph.node_slots()) {}

  // Returns the work done.
  int search_from(int source) {
    Cost limit = -1;
    walks_[source] = {0, 0, kNone, source, true};
    for (const Link& link : graph_.links(source)) {
      if (!leaves(link)) continue;
      limit = std::max(limit, link.cost);
      walks_[link.node] = {link.cost, link.cost, link.edge, source, false};
      heap_.push(link.node, link.cost);
    }
    int work = 0;
    while (!heap_.empty() && work < kScanLimit + 2 * graph_.degree(source)) {
      const int node = heap_.pop();
      walks_[node].done = true;
      work += 2 + extend(node, source, limit);
    }
    heap_.clear();
    return 2 * work + graph_.degree(source);
  }

  // For a link of the latest source.
  bool has_detour(const Link& link) const {
    return leaves(link) && walks_[link.node].edge != link.edge;
  }

 private:
  struct Walk {
    Cost longest = 0, stretch = 0;
    int edge = kNone, source = kNone;
    bool done = false;
  };

  bool leaves(const Link& link) const { return !graph_.directed() || !graph_.enters(link); }

  int extend(int node, int source, Cost limit) {
    const Walk walk = walks_[node];
    Cost start = walk.stretch;
    if (!weights_.empty()) start = std::max<Cost>(start - weights_[graph_.label(node)], 0);
    if (!graph_.directed() && graph_.is_terminal(node)) start = 0;
    if (start > limit) return 0;
    const int scanned = std::min(graph_.degree(node), kScanLimit + 2 * graph_.degree(source));
    for (int slot = 0; slot < scanned; ++slot) {
      const Link& link = graph_.links(node)[slot];
      const Cost stretch = start + link.cost, longest = std::max(walk.longest, stretch);
      if (longest > limit || !leaves(link)) continue;
      Walk& next = walks_[link.node];
      if (next.source == source && (next.done || longest > next.longest ||
                                    (longest == next.longest && stretch > next.stretch)))
        continue;
      next = {longest, stretch, link.edge, source, false};
      heap_.push(link.node, longest);
    }
    return scanned;
  }

  const Graph& graph_;
  const std::vector<Cost>& weights_;
  std::vector<Walk> walks_;
  NodeHeap heap_;
};

}  // namespace

void remove_detours(Graph& graph, const std::vector<Cost>& weights, Context& context) {
  // Threads first sort out the nodes that have no edge to lose.
  Flags promising(graph.node_slots(), 1);
  if (const int members = Job::members(context); members > 1) {
    std::vector<DetourSearch> searches(members, DetourSearch(graph, weights));
    for_each_index(context, graph.node_slots(), [&](int node, int member, Context& own) {
      if (graph.degree(node) < 2) return;
      own.spend(searches[member].search_from(node));
      promising[node] =
          std::any_of(graph.links(node).begin(), graph.links(node).end(),
                      [&](const Link& link) { return searches[member].has_detour(link); });
    });
  }
  DetourSearch search(graph, weights);
  for (int node = 0; node < graph.node_slots() && !context.stopped(); ++node) {
    if (graph.degree(node) < 2 || !promising[node]) continue;
    context.spend(search.search_from(node));
    for (int slot = graph.degree(node); slot-- > 0;)
      if (const Link link = graph.links(node)[slot]; search.has_detour(link))
        graph.remove_edge(link.edge);
  }
}

}  // namespace treemip::steiner
