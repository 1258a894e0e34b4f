// Duin and Volgenant's test: a node that is no terminal need not be a fork if, for any three or
// more of its neighbours, a spanning tree under bottleneck Steiner distances costs no more than
// the star. Replacing a node changes no such distance, so one set of bounds serves the whole pass.
#include "steiner/reduce/replace.hpp"

#include "steiner/core/team.hpp"
#include "steiner/reduce/reductions.hpp"
#include "steiner/reduce/steiner_distance.hpp"

namespace treemip::steiner {

namespace {

constexpr int kMaxDegree = 5;
constexpr int kNeighbours = 10;

bool never_forks(const std::vector<Link>& links, SteinerDistance& distance) {
  const int degree = count_of(links);
  Cost apart[kMaxDegree][kMaxDegree];
  for (int last = 0; last < degree; ++last) {
    for (int i = 0; i < last; ++i)
      apart[i][last] = apart[last][i] =
          distance.between(links[i].node, links[last].node, links[i].cost + links[last].cost);
    for (int subset = 1 << last; subset < 2 << last; ++subset) {
      int chosen[kMaxDegree], count = 0;
      Cost star = 0;
      for (int i = 0; i <= last; ++i)
        if (subset >> i & 1) chosen[count++] = i, star += links[i].cost;
      const auto gap = [&](int i, int j) { return apart[chosen[i]][chosen[j]]; };
      if (count >= 3 && small_spanning_tree<kMaxDegree>(count, gap) > star) return false;
    }
  }
  return true;
}

}  // namespace

void replace_nodes(Instance& instance) {
  Graph& graph = instance.graph;
  if (graph.directed()) return;
  const auto view = instance.view();
  Context& context = instance.context();
  std::vector<SteinerDistance> distances;
  distances.emplace_back(*view, view->cost, kNeighbours, context);
  const auto is_candidate = [&](int node) {
    return !graph.is_terminal(node) && graph.degree(node) >= 3 && graph.degree(node) <= kMaxDegree;
  };
  // Threads first sort out the nodes that fail as they are. Each keeps the distances that it finds.
  Flags fails(view->node_count(), 0);
  std::vector<int> tester(view->node_count(), 0);
  if (const int members = Job::members(context); members > 1) {
    while (count_of(distances) < members) distances.push_back(distances[0]);
    for_each_index(context, view->node_count(), [&](int node, int member, Context& own) {
      distances[tester[node] = member].work_for(own);
      fails[node] = is_candidate(node) && !never_forks(graph.links(node), distances[member]);
    });
    for (SteinerDistance& distance : distances) distance.work_for(context);
  }
  for (const int node : view->nodes()) {
    if (!is_candidate(node)) continue;
    if (context.spend(60)) return;
    SteinerDistance& distance = distances[tester[node]];
    if (fails[node] || !never_forks(graph.links(node), distance)) continue;
    for (const Link& link : graph.links(node)) fails[link.node] = 0;
    replace_node(graph, node, [&](const Link& left, const Link& right) {
      const Cost length = left.cost + right.cost;
      return distance.between(left.node, right.node, length) >= length;
    });
  }
}

}  // namespace treemip::steiner
