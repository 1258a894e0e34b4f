#include "steiner/treewidth/partition_dp.hpp"

#include "steiner/reduce/steiner_distance.hpp"
#include "steiner/treewidth/dominance.hpp"
#include "steiner/treewidth/forecast.hpp"
#include "steiner/treewidth/join.hpp"
#include "steiner/treewidth/outside_bound.hpp"

namespace treemip::steiner {

namespace {

constexpr int kSmallTable = 8;  // entries; so few are not pruned
constexpr int kPause = 8;       // of a futile bound, in tables
// The effort that may be foreseen at the start, for each unit of work and of trial.
constexpr double kEffortPerWork = 0.6, kEffortPerTrial = 1e5;
constexpr int kSearchPart = 16;  // of the work, for the decomposition

std::vector<int> leaves_of_edges(const Digraph& graph, const Decomposition& decomposition) {
  std::vector<int> leaf_of(graph.edge_count, kNone);
  for (int index = 0; index < count_of(decomposition); ++index)
    if (const int arc = decomposition[index].arc; arc != kNone) leaf_of[graph.edge[arc]] = index;
  return leaf_of;
}

class Programme {
 public:
  Programme(const Multipliers& multipliers, const Decomposition& decomposition,
            const PartitionLimits& limits, Context& context)
      : graph_(*multipliers.graph),
        required_(multipliers.required),
        branches_(decomposition),
        limits_(limits),
        start_(context.work()),
        context_(context),
        leaf_of_(leaves_of_edges(graph_, decomposition)),
        place_of_(graph_.node_count(), kNone),
        join_(decomposition, required_, limits.budget),
        bound_(multipliers, decomposition, leaf_of_, context),
        distance_(graph_, graph_.cost, SteinerDistance::kMaxNeighbours, context) {}

  PartitionOutcome run() {
    Forecast forecast(branches_, static_cast<double>(limits_.work) / 512);
    for (int index = 0; index < count_of(branches_); ++index) {
      const std::int64_t before = context_.work();
      // A new try would have to repeat what is done, so that raises the stake.
      const std::int64_t spent = before - start_, stake = limits_.work + spent;
      const bool promising = forecast.work_ahead() <= static_cast<double>(stake);
      const std::int64_t left = (promising ? 3 * limits_.work : limits_.trial) - spent;
      if (!add_table(index, std::min(left, stake))) return {};
      if (waiting_.back().entries.empty()) break;
      forecast.record(branches_[index], context_.work() - before);
    }
    const Table& top = waiting_.back();
    for (int entry = 0; entry < top.size(); ++entry)
      if (top.all_blocks(top.entries[entry]).count == 1 &&
          top.entries[entry].cost <= limits_.budget)
        return {true, edges_of(entry)};
    return {true, {}};
  }

 private:
  bool add_table(int index, std::int64_t work) {
    const Branch& branch = branches_[index];
    Table table;
    for (int place = 0; place < count_of(branch.boundary); ++place)
      if (required_[branch.boundary[place]]) table.terminals |= Mask{1} << place;
    if (branch.arc != kNone) {
      table.entries.reserve(2);
      table.add({}, 0, 0, {0, 0});
      table.add({1, {3}}, graph_.cost[branch.arc], 3 & ~table.terminals, {1, 0});
    } else {
      const Table &left = waiting_.end()[-2], &right = waiting_.back();
      // A table that grows holds its old arrays and its new ones for a moment.
      const std::int64_t room = (limits_.bytes - held_bytes_) / 3;
      if (!join_.run(branch, left, right, table, work, room, context_)) return false;
      if (table.size() > kSmallTable) prune(index, table);
      table.close();
      held_bytes_ -= bytes_for(left) + bytes_for(right);
      waiting_.resize(waiting_.size() - 2);
    }
    std::vector<Parts>& parts = parts_.emplace_back();
    parts.reserve(table.size());
    for (const Entry& entry : table.entries) parts.push_back(entry.parts);
    held_bytes_ += parts.size() * sizeof(Parts) + bytes_for(table);
    waiting_.push_back(std::move(table));
    return !context_.stopped();
  }

  // With the copy that its join makes.
  static std::int64_t bytes_for(const Table& table) { return 3 * table.bytes(); }

  void prune(int index, Table& table) {
    // Where the gap is wide the bound drops next to nothing, so after a failure it pauses.
    skipped_ += table.size();
    if (table.size() > futile_size_ || skipped_ > kPause * std::int64_t{futile_size_}) {
      bound_.drop_costly(index, table, limits_.budget, context_);
      const bool gained = table.live_count() < 0.875 * table.size();
      futile_size_ = gained ? 0 : std::max(futile_size_, table.size());
      skipped_ = 0;
    }
    drop_by_exchange(table, surroundings(index), context_);
    drop_by_rank(table, context_);
  }

  Surroundings surroundings(int index) {
    const Branch& branch = branches_[index];
    Surroundings around{};
    around.width = count_of(branch.boundary);
    for (int place = 0; place < around.width; ++place) {
      const int node = branch.boundary[place];
      Cost& least = around.cheapest_edge[place] = kInfinity;
      for (const int arc : graph_.entering(node)) {
        const int leaf = leaf_of_[graph_.edge[arc]];
        if (leaf != kNone && (leaf < branch.first || leaf > index))
          least = std::min(least, graph_.cost[arc] - (leaf < branch.first));
      }
      for (int other = 0; other < place; ++other)
        around.steiner_distance[place][other] = around.steiner_distance[other][place] =
            distance_.between(node, branch.boundary[other], kInfinity);
      context_.spend(2 * graph_.entering(node).size() + 8 * place);
    }
    for (int place = 0; place < around.width; ++place) place_of_[branch.boundary[place]] = place;
    for (int place = 0; place < around.width; ++place) {
      std::copy_n(around.steiner_distance[place], around.width, around.attachment[place]);
      for (const int arc : graph_.entering(branch.boundary[place]))
        if (const int other = place_of_[graph_.tail[arc]];
            other != kNone && leaf_of_[graph_.edge[arc]] > index)
          around.attachment[place][other] =
              std::min(around.attachment[place][other], graph_.cost[arc] - 1);
    }
    for (const int node : branch.boundary) place_of_[node] = kNone;
    return around;
  }

  std::vector<int> edges_of(int top_entry) const {
    std::vector<int> edges, chosen(branches_.size());
    chosen.back() = top_entry;
    for (int index = count_of(branches_); index-- > 0;) {
      const Branch& branch = branches_[index];
      const Parts parts = parts_[index][chosen[index]];
      if (branch.arc == kNone) {
        chosen[branch.left] = parts.left, chosen[branch.right] = parts.right;
      } else if (parts.left) {
        edges.push_back(graph_.edge[branch.arc]);
      }
    }
    return edges;
  }

  const Digraph& graph_;
  const Flags& required_;
  const std::vector<Branch>& branches_;
  const PartitionLimits limits_;
  const std::int64_t start_;
  Context& context_;
  const std::vector<int> leaf_of_;
  std::vector<int> place_of_;  // of each node, while a boundary is surveyed
  Join join_;
  OutsideBound bound_;
  SteinerDistance distance_;
  std::vector<Table> waiting_;             // for their siblings
  std::vector<std::vector<Parts>> parts_;  // of the entries of each branch
  std::int64_t held_bytes_ = 0;
  int futile_size_ = 0;       // of the largest table since the bound last gained
  std::int64_t skipped_ = 0;  // entries, since it was last tried
};

}  // namespace

Decomposition decompose_within(const Digraph& graph, int root, const Flags& banned,
                               const PartitionLimits& limits, Context& context) {
  if (graph.directed || std::count(graph.cost.begin(), graph.cost.end(), 0)) return {};
  std::vector<int> arcs;
  for (const int arc : graph.arcs())
    if (arc < graph.twin[arc] && !(banned[arc] && banned[graph.twin[arc]])) arcs.push_back(arc);
  context.spend(graph.arc_count());
  const double max_effort = kEffortPerWork * static_cast<double>(limits.work) +
                            kEffortPerTrial * static_cast<double>(limits.trial);
  const std::int64_t search = std::max(limits.trial / 3, limits.work / kSearchPart);
  return decompose(graph, arcs, root, search, max_effort, context);
}

PartitionOutcome solve_by_partitions(const Decomposition& branches, const Multipliers& multipliers,
                                     const PartitionLimits& limits, Context& context) {
  Flags missed = multipliers.required;
  for (const Branch& branch : branches)
    for (const int node : branch.boundary) missed[node] = 0;
  if (std::count(missed.begin(), missed.end(), 1)) return {true, {}};
  return Programme(multipliers, branches, limits, context).run();
}

}  // namespace treemip::steiner
