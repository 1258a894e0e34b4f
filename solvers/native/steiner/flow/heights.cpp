// From ADMM's potentials to a dual solution in integers. The potentials overdraw some arcs, so they
// only say how an arc's cost is shared among the commodities. Each then pays for its shortest path.
#include "steiner/core/team.hpp"
#include "steiner/flow/admm.hpp"

namespace treemip::steiner {

namespace {

constexpr int kMaxSweeps = 400;
constexpr double kSharedSlack = 0.5;  // the rest stays as a reduced cost
constexpr double kMargin = 1e-6;      // for the rounding of single precision

template <class HeightOf>
Chain chain_of(int sink, const std::vector<int>& nodes, Cost quantum, Cost total, HeightOf height) {
  Chain chain{sink, total * quantum, {{sink, 0}}};
  for (int index = 0; index < count_of(nodes); ++index)
    if (height(index) > 0 && nodes[index] != sink)
      chain.members.push_back({nodes[index], (total - height(index)) * quantum});
  std::sort(chain.members.begin() + 1, chain.members.end(), [](const auto& a, const auto& b) {
    return a.level != b.level ? a.level < b.level : a.node < b.node;
  });
  return chain;
}

}  // namespace

Heights Admm::heights(const std::vector<double>& costs, bool with_chains, Context& context) {
  const int lanes = blocks_ * kLanes;
  double highest = 1;
  for (const Group& group : groups_)
    for (int lane = 0; lane < lanes; ++lane)
      if (group.sinks[lane] != kNone)
        highest =
            std::max<double>(highest, at(potentials_, group.first_node + group.sinks[lane], lane));
  const double longest = std::min(2 * highest * unit_, static_cast<double>(kMaxTreeCost));
  const Cost quantum = static_cast<Cost>(longest / kFarAway) + 1;

  std::vector<float> rises(2 * edges_.size());
  kernels_.sum_rises(arrays(1), 0, count_of(edges_), rises.data());
  std::vector<FlowArc> halves(rises.size(), {kNone, 0, float{kFarAway}});
  const double quanta = unit_ / static_cast<double>(quantum);
  for (int half = 0; half < count_of(halves); ++half) {
    const int id = half / 2, arc = arcs_[id][half % 2];
    if (arc == kNone || costs[arc] < 0) continue;
    const double cost = (1 - kMargin) * costs[arc] / unit_, rise = rises[half];
    const double share =
        kSharedSlack / (lanes * std::max(first_slot_[id + 1] - first_slot_[id], 1));
    halves[half].scale = static_cast<float>(rise > cost ? quanta * cost / rise : quanta);
    halves[half].slack = static_cast<float>(rise < cost ? quanta * share * (cost - rise) : 0);
  }
  context.spend(2 * halves.size() + flows_.size() / 3);

  struct Found {
    std::int64_t of_sinks = 0;
    std::vector<std::int64_t> loads;
    std::vector<Chain> chains;
  };
  std::vector<Found> found(groups_.size());
  Job(context, count_of(groups_), [&](int index, int, Context& own) {
    if (own.stopped()) return;
    const Group& group = groups_[index];
    const Region& region = regions_[group.region];
    std::vector<Lanes> potentials;
    potentials.reserve(region.nodes.size() * blocks_);
    for (const std::size_t node : region.by_depth) {
      const auto row = potentials_.begin() + (group.first_node + node) * blocks_;
      potentials.insert(potentials.end(), row, row + blocks_);
    }
    std::vector<FlowArc> arcs(region.arcs.size());
    for (std::size_t arc = 0; arc < arcs.size(); ++arc)
      (arcs[arc] = halves[region.arcs[arc].half]).head = region.arcs[arc].head;
    Distances far;
    std::fill_n(far.lane, kLanes, kFarAway);
    std::vector<Distances> rows(potentials.size(), far);
    const auto height = [&](std::size_t rank, int lane) -> std::int32_t& {
      return rows[rank * blocks_ + lane / kLanes].lane[lane % kLanes];
    };
    for (int lane = 0; lane < lanes; ++lane)
      height(group.sinks[lane] == kNone ? 0 : region.rank[group.sinks[lane]], lane) = 0;
    Flags stale(region.node_count(), 1);
    found[index].loads.resize(arcs.size());
    const FlowGraph graph{region.node_count(), region.first_arc.data(), arcs.data()};
    // If the paths are not yet the shortest, the loads are higher, and the bound is only weaker.
    for (int turn = 0; turn < kMaxSweeps; ++turn) {
      const auto scanned =
          kernels_.sweep(graph, turn % 2, potentials.data(), stale.data(), rows.data());
      if (own.spend(scanned * (1 + blocks_) / 4) || scanned == 0) break;
    }
    kernels_.find_loads(graph, rows.data(), found[index].loads.data());
    own.spend(arcs.size() * (1 + blocks_));
    std::vector<int> nodes;
    if (with_chains)
      for (const int node : region.by_depth) nodes.push_back(node_of(group, node));
    for (int lane = 0; lane < lanes; ++lane) {
      if (group.sinks[lane] == kNone) continue;
      const Cost total = height(region.rank[group.sinks[lane]], lane);
      found[index].of_sinks += total;
      if (!with_chains) continue;
      found[index].chains.push_back(chain_of(node_of(group, group.sinks[lane]), nodes, quantum,
                                             total, [&](int rank) { return height(rank, lane); }));
      own.spend(nodes.size() + 16 * found[index].chains.back().members.size());
    }
  }).finish();

  Heights result{quantum, 0, std::vector<std::int64_t>(graph_->arc_count(), 0), {}};
  for (int index = 0; index < count_of(groups_); ++index) {
    result.of_sinks += found[index].of_sinks;
    for (std::size_t place = 0; place < found[index].loads.size(); ++place) {
      const int half = regions_[groups_[index].region].arcs[place].half;
      if (const int arc = arcs_[half / 2][half % 2]; arc != kNone)
        result.loads[arc] += found[index].loads[place];
    }
    for (Chain& chain : found[index].chains) result.chains.push_back(std::move(chain));
  }
  return result;
}

}  // namespace treemip::steiner
