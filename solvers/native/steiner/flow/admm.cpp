#include "steiner/flow/admm.hpp"

#include <cmath>
#include <numeric>

#include "steiner/core/distances.hpp"
#include "steiner/core/team.hpp"

namespace treemip::steiner {

namespace {

constexpr float kRelaxation = 1.8f;
// Steps are longer on edges that carry flow, and shorter on dear ones. Costs count within limits.
constexpr double kIdleStep = 0.03, kFirstStep = 0.2, kLeastCost = 0.1, kMostCost = 4;
constexpr double kFreeCost = 1e-4;  // with none at all, an arc's capacity would never fall
constexpr double kHugeCost = 1e12;
constexpr double kLeastWeight = 0.05, kMostWeight = 2000;
constexpr int kBlocksPerTask = 4000;  // of flows; with fewer, sharing costs more than it gains

double typical_cost(const Digraph& graph, const Flags& banned) {
  std::vector<Cost> costs;
  for (const int arc : graph.arcs())
    if (!banned[arc] && graph.cost[arc] > 0) costs.push_back(graph.cost[arc]);
  if (costs.empty()) return 1;
  const auto middle = costs.begin() + costs.size() / 2;
  std::nth_element(costs.begin(), middle, costs.end());
  return static_cast<double>(*middle);
}

}  // namespace

// Returns the positions of the edges' ends.
std::vector<Ends> Admm::order_edges(int root, const Flags& banned, int& eliminated,
                                    Context& context) {
  const Digraph& graph = *graph_;
  std::vector<Ends> ends;
  for (const int arc : graph.arcs()) {
    const int twin = graph.twin[arc];
    if (banned[arc] || (twin != kNone && !banned[twin] && twin < arc)) continue;
    arcs_.push_back({arc, twin});
    ends.push_back({graph.tail[arc], graph.head[arc]});
  }
  // A shallow graph has no small separators, and news crosses it quickly without any.
  std::vector<int> depth(graph.node_count(), kNone);
  const int deepest = depth[search_breadth_first(graph, {root}, depth, graph.node_count()).back()];
  const int max_degree = 2 + std::min(deepest, 1000) * std::min(deepest, 1000) / 4;
  Ordering ordering = order_for_elimination(graph.node_count(), ends, root, max_degree, context);
  eliminated = ordering.eliminated;
  position_ = std::move(ordering.position);
  for (const int node : graph.nodes()) node_at_[position_[node]] = node;

  std::vector<std::pair<Ends, Ends>> sorted;
  for (int id = 0; id < count_of(ends); ++id) {
    const int flip = position_[ends[id][1]] < position_[ends[id][0]];
    sorted.push_back({{position_[ends[id][flip]], position_[ends[id][1 - flip]]},
                      {arcs_[id][flip], arcs_[id][1 - flip]}});
  }
  std::sort(sorted.begin(), sorted.end());
  for (int id = 0; id < count_of(ends); ++id) std::tie(ends[id], arcs_[id]) = sorted[id];
  return ends;
}

Admm::Admm(const Dual& start, const Commodities& commodities, const Flags& banned, Context& context)
    : blocks_(commodities.blocks),
      kernels_(flow_kernels(blocks_)),
      graph_(start.graph),
      node_at_(graph_->node_count()),
      unit_(typical_cost(*graph_, banned)),
      weight_(std::clamp(std::sqrt(graph_->terminals.size()) / 2, 2.0, 12.0)) {
  int eliminated = 0;
  const std::vector<Ends> ends = order_edges(start.root, banned, eliminated, context);
  edges_.resize(ends.size());
  used_.assign(ends.size(), 0);
  std::vector<int> everything(graph_->node_count());
  std::iota(everything.begin(), everything.end(), 0);
  regions_.emplace_back(everything, ends, eliminated);
  std::vector<Ends> lane_of(graph_->node_count(), {kNone, kNone});
  for (const Commodities::Group& group : commodities.groups) {
    if (context.stopped()) break;  // fewer commodities still give a bound
    if (!group.region.empty()) {
      std::vector<int> positions{position_[start.root]};
      for (const int node : group.region)
        if (node != start.root) positions.push_back(position_[node]);
      std::sort(positions.begin(), positions.end());
      regions_.emplace_back(std::move(positions), ends, eliminated);
      context.spend(ends.size() / 2 + 50 * regions_.back().edges.size());
    }
    const int region = group.region.empty() ? 0 : count_of(regions_) - 1;
    groups_.push_back({region, 0, 0, std::vector<int>(blocks_ * kLanes, kNone)});
    for (int lane = 0; lane < count_of(group.sinks); ++lane) {
      const int sink = group.sinks[lane];
      groups_.back().sinks[lane] = regions_[region].number_of(position_[sink]);
      lane_of[sink] = {count_of(groups_) - 1, lane};
    }
  }
  list_slots();
  for (const Group& group : groups_)
    for (int lane = 0; lane < count_of(group.sinks); ++lane)
      if (group.sinks[lane] != kNone)
        at(shortfalls_, group.first_node + group.sinks[lane], lane) = 1;
  for (const Chain& chain : start.chains) {
    const auto [index, lane] = lane_of[chain.terminal];
    if (index == kNone) continue;
    const Group& group = groups_[index];
    const Region& region = regions_[group.region];
    for (const auto [node, level] : chain.members) {
      const int number = group.region ? region.number_of(position_[node]) : position_[node];
      if (level < chain.total && number < region.node_count() - 1)
        at(potentials_, group.first_node + number, lane) =
            static_cast<float>(static_cast<double>(chain.total - level) / unit_);
    }
  }
  context.spend(80 * edges_.size() + 4 * (flows_.size() + 2 * potentials_.size()));
}

void Admm::list_slots() {
  first_slot_.assign(edges_.size() + 1, 0);
  int node_rows = 0, edge_rows = 0;
  for (Group& group : groups_) {
    group.first_node = std::exchange(node_rows, node_rows + regions_[group.region].node_count());
    group.first_edge = std::exchange(edge_rows, edge_rows + count_of(regions_[group.region].edges));
    for (const int id : regions_[group.region].edges) ++first_slot_[id + 1];
  }
  std::partial_sum(first_slot_.begin(), first_slot_.end(), first_slot_.begin());
  slots_.resize(first_slot_.back());
  std::vector<int> next = first_slot_;
  for (const Group& group : groups_) {
    const Region& region = regions_[group.region];
    for (int index = 0; index < count_of(region.edges); ++index)
      slots_[next[region.edges[index]]++] = {
          {group.first_node + region.ends[index][0], group.first_node + region.ends[index][1]},
          group.first_edge + index};
  }
  flows_.resize(slots_.size() * blocks_);
  potentials_.resize(std::size_t(node_rows) * blocks_);
  shortfalls_.resize(potentials_.size());
}

void Admm::set_steps(const std::vector<double>& costs, Context& context) {
  const bool is_first = std::count(used_.begin(), used_.end(), 1) == 0;
  for (int id = 0; id < count_of(edges_); ++id) {
    FlowEdge& edge = edges_[id];
    double cost[2] = {-1, -1}, least = HUGE_VAL;
    for (const int way : {0, 1}) {
      const int arc = arcs_[id][way];
      if (arc == kNone || costs[arc] < 0) {
        edge.capacity[way] = 0;
        continue;
      }
      cost[way] = std::clamp(costs[arc] / unit_, kFreeCost, kHugeCost);
      least = std::min(least, static_cast<double>(graph_->cost[arc]) / unit_);
    }
    const double flow = std::min(1.0f, edge.capacity[0] + edge.capacity[1]);
    const double step = weight_ * (is_first ? kFirstStep : kIdleStep + std::sqrt(flow)) /
                        std::clamp(least, kLeastCost, kMostCost);
    edge.step = least == HUGE_VAL ? 0 : static_cast<float>(step);
    for (const int way : {0, 1}) edge.price[way] = static_cast<float>(step * cost[way]);
  }
  context.spend(3 * edges_.size());
  Job(context, count_of(regions_), [&](int index, int, Context& own) {
    Region& region = regions_[index];
    std::vector<double> steps;
    for (const int id : region.edges) steps.push_back(edges_[id].step);
    region.laplacian.factorise(region.ends, steps, own);
  }).finish();
}

FlowArrays Admm::arrays(float relaxation) {
  return {edges_.data(), used_.data(),       first_slot_.data(), slots_.data(),
          flows_.data(), potentials_.data(), shortfalls_.data(), relaxation};
}

FlowGroup Admm::view_of(const Group& group) const {
  const Region& region = regions_[group.region];
  return {region.node_count(),
          count_of(region.edges),
          group.first_node,
          group.first_edge,
          group.sinks.data(),
          region.edges.data(),
          reinterpret_cast<const int*>(region.ends.data()),
          region.laplacian.columns.first.data(),
          region.laplacian.columns.index.data(),
          region.laplacian.values.data(),
          region.laplacian.inverse_diagonal.data()};
}

Admm::Sample Admm::take_sample() const {
  const Group& group = groups_[0];
  const Region& region = regions_[group.region];
  Sample sample;
  for (std::size_t row = 0; row < region.edges.size(); ++row)
    sample.flows.push_back(flows_[(group.first_edge + row) * blocks_]);
  for (std::size_t row = 0; row < region.nodes.size(); ++row)
    sample.potentials.push_back(potentials_[(group.first_node + row) * blocks_]);
  return sample;
}

// The weight tends to the one under which both sides move about equally far.
void Admm::adapt_weight(const Sample& before) {
  const Group& group = groups_[0];
  const Region& region = regions_[group.region];
  const auto move = [&](const std::vector<Lanes>& rows, std::size_t row, const Lanes& old,
                        int lane) { return rows[row * blocks_].lane[lane] - old.lane[lane]; };
  double primal = 0, dual = 0;
  for (int index = 0; index < count_of(region.edges); ++index) {
    const double step = edges_[region.edges[index]].step;
    if (step == 0 || !used_[region.edges[index]]) continue;
    const auto [from, to] = region.ends[index];
    float flows = 0, rises = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      const float flow = move(flows_, group.first_edge + index, before.flows[index], lane);
      const float rise = move(potentials_, group.first_node + to, before.potentials[to], lane) -
                         move(potentials_, group.first_node + from, before.potentials[from], lane);
      flows += flow * flow, rises += rise * rise;
    }
    primal += flows / step, dual += rises * step;
  }
  if (!(primal > 0 && dual > 0 && std::isfinite(primal / dual))) return;
  const double factor = std::sqrt(std::clamp(std::sqrt(primal / dual), 0.25, 4.0));
  weight_ = std::clamp(weight_ * factor, kLeastWeight, kMostWeight);
}

void Admm::iterate(const std::vector<double>& costs, int count, Context& context) {
  if (groups_.empty() || context.stopped()) return;
  set_steps(costs, context);
  const Sample sample = take_sample();
  const int members = Job::members(context), edge_count = count_of(edges_);
  const int parts =
      members == 1 ? 1 : std::min<std::int64_t>(flows_.size() / kBlocksPerTask, 4 * members);
  scratch_.resize(std::max(members, count_of(scratch_)));
  for (auto& scratch : scratch_)
    scratch.resize(kBatchBlocks + (node_at_.size() + groups_.size()) * blocks_);
  const auto share = [&](int tasks, const Job::Task& task) {
    if (parts > 1) return Job(context, tasks, task).finish();
    for (int index = 0; index < tasks; ++index) task(index, 0, context);
  };
  for (int turn = 1; turn <= count && !context.stopped(); ++turn) {
    // The last step is not relaxed, which ends the swinging that the others cause.
    const FlowArrays data = arrays(turn < count ? kRelaxation : 1);
    share(std::max(parts, 1), [&](int part, int member, Context& own) {
      const std::int64_t whole = std::max(parts, 1);
      const auto first = static_cast<int>(part * std::int64_t{edge_count} / whole),
                 last = static_cast<int>((part + 1) * std::int64_t{edge_count} / whole);
      own.spend(kernels_.move_flows(data, first, last, scratch_[member].data()) +
                (last - first + (first_slot_[last] - first_slot_[first]) * blocks_ / 2) / 2);
    });
    share(count_of(groups_), [&](int index, int member, Context& own) {
      const FlowGroup group = view_of(groups_[index]);
      kernels_.move_potentials(data, group, scratch_[member].data());
      own.spend((group.first_entry[group.node_count] + 4 * group.node_count) * (1 + blocks_) / 5);
    });
  }
  adapt_weight(sample);
}

}  // namespace treemip::steiner
