#include "steiner/proof/multipliers.hpp"

namespace treemip::steiner::proof {

namespace {

class HeightSum {
 public:
  explicit HeightSum(int node_count) : height_(node_count, 0) {}

  void add(int node, Cost height) {
    if (height > 0 && std::exchange(height_[node], height_[node] + height) == 0)
      nodes_.push_back(node);
  }

  Hill take(int sink) {
    Hill hill{sink, {}};
    hill.members.reserve(nodes_.size());
    for (const int node : nodes_) hill.members.push_back({node, std::exchange(height_[node], 0)});
    nodes_.clear();
    return hill;
  }

 private:
  std::vector<Cost> height_;
  std::vector<int> nodes_;
};

// Any terminal in a cut can be its sink. The fewer sinks the large cuts have, the more they merge.
int sink_of(const Row& row, const std::vector<std::size_t>& appeal) {
  int sink = row.sink;
  for (const int node : row.set)
    if (appeal[node] > appeal[sink]) sink = node;
  return sink;
}

}  // namespace

void merge_hills(std::vector<Hill>& hills, int node_count) {
  std::stable_sort(hills.begin(), hills.end(),
                   [](const Hill& a, const Hill& b) { return a.sink < b.sink; });
  HeightSum sum(node_count);
  std::vector<Hill> merged;
  for (int i = 0; i < count_of(hills); ++i) {
    for (const auto [node, height] : std::exchange(hills[i].members, {})) sum.add(node, height);
    if (i + 1 == count_of(hills) || hills[i + 1].sink != hills[i].sink)
      merged.push_back(sum.take(hills[i].sink));
  }
  hills = std::move(merged);
}

Multipliers multipliers_of(const CutModel& model, Cost factor) {
  const auto graph = model.instance().view();
  std::vector<std::pair<const Row*, Cost>> weighted;
  std::vector<std::size_t> appeal(graph->node_count(), 0);
  Multipliers multipliers;
  double total = 0;
  for (int index = model.equation_count(); index < count_of(model.rows()); ++index) {
    const Row& row = model.rows()[index];
    const double weight = row.dual * static_cast<double>(factor) / model.scale() + 0.5;
    if (!(weight >= 1) || row.sink == kNone) continue;
    if ((total += weight) > static_cast<double>(kInfinity / 4)) return {};
    if (row.set.empty())
      multipliers.balances.emplace_back(graph->label[row.sink], static_cast<Cost>(weight));
    else
      weighted.emplace_back(&row, static_cast<Cost>(weight));
    for (const int node : row.set) appeal[node] += graph->is_terminal[node] ? row.set.size() : 0;
  }
  std::vector<decltype(weighted)> cuts(graph->node_count());
  for (const auto& cut : weighted) cuts[sink_of(*cut.first, appeal)].push_back(cut);
  HeightSum sum(graph->node_count());
  for (const int sink : graph->nodes()) {
    if (cuts[sink].empty()) continue;
    for (const auto& [row, weight] : cuts[sink])
      for (const int node : row->set) sum.add(node, weight);
    multipliers.hills.push_back(sum.take(graph->label[sink]));
    for (auto& member : multipliers.hills.back().members) member.node = graph->label[member.node];
  }
  return multipliers;
}

Multipliers multipliers_of(const Dual& dual, Cost factor) {
  Multipliers multipliers;
  if (dual.bound > kInfinity / 4 / factor) return multipliers;
  const std::vector<int>& label = dual.graph->label;
  for (const Chain& chain : dual.chains) {
    Hill& hill = multipliers.hills.emplace_back(Hill{label[chain.terminal], {}});
    for (const auto [node, level] : chain.members)
      if (level < chain.total)
        hill.members.push_back({label[node], factor * (chain.total - level)});
  }
  return multipliers;
}

}  // namespace treemip::steiner::proof
