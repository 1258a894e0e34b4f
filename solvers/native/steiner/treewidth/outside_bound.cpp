#include "steiner/treewidth/outside_bound.hpp"

#include <cmath>
#include <numeric>
#include <tuple>

namespace treemip::steiner {

namespace {

constexpr double kLargestSum = static_cast<double>(kInfinity / 2);
constexpr int kMaxChoices = 200;  // of tops, for one entry

}  // namespace

OutsideBound::OutsideBound(const Multipliers& multipliers, const Decomposition& decomposition,
                           const std::vector<int>& leaf_of, Context& context)
    : multipliers_(multipliers),
      graph_(*multipliers.graph),
      decomposition_(decomposition),
      leaf_of_(leaf_of),
      memberships_(graph_.node_count()) {
  double size = 0;
  for (const int node : graph_.nodes()) {
    node_term_.push_back(multipliers.node_term(node));
    size += std::abs(static_cast<double>(node_term_.back()));
  }
  usable_ = size <= kLargestSum;
  if (!usable_) return;
  for (int index = 0; index < count_of(multipliers.cuts); ++index) {
    const auto& members = multipliers.cuts[index].members;
    for (const auto [node, height] : members) memberships_[node].push_back({index, height});
    context.spend(2 * members.size());
  }
  sum_inner_terms(context);
}

// A term leaves the bound at the lowest branch that holds all the edges of its nodes.
void OutsideBound::sum_inner_terms(Context& context) {
  const std::vector<Branch>& branches = decomposition_;
  const int count = count_of(branches);
  std::vector<std::vector<std::pair<int, Cost>>> ending_at(count);
  const auto add_term = [&](Span span, Cost value) {
    if (span.last == kNone || value == 0) return;
    total_ += value;
    ending_at[span.last].push_back({span.first, value});
  };
  const auto cover = [](Span& span, Span more) {
    span = {std::min(span.first, more.first), std::max(span.last, more.last)};
  };
  std::vector<Span> spans(graph_.node_count(), {count, kNone});
  for (const int node : graph_.nodes()) {
    for (const int arc : graph_.entering(node))
      if (const int leaf = leaf_of_[graph_.edge[arc]]; leaf != kNone)
        cover(spans[node], {leaf, leaf});
    add_term(spans[node], node_term_[node]);
  }
  for (const auto& [members, sink] : multipliers_.cuts) {
    std::vector<Sinks>& sinks = sinks_.emplace_back();
    if (sink != kNone) {
      sinks.push_back({members[0].height, spans[sink]});
      continue;
    }
    Span span{count, kNone};
    for (const auto [node, height] : members) {
      const Span more = spans[node];
      if (!multipliers_.required[node] || (more.first >= span.first && more.last <= span.last))
        continue;
      if (!sinks.empty()) add_term(span, sinks.back().height - height);
      cover(span, more);
      sinks.push_back({height, span});
    }
    if (!sinks.empty()) add_term(span, sinks.back().height);
  }
  std::vector<int> parent(count, count - 1), path;
  for (int index = 0; index < count; ++index)
    if (branches[index].arc == kNone)
      parent[branches[index].left] = parent[branches[index].right] = index;
  inner_before_.assign(count + 1, 0);
  for (int index = count; index-- > 0;) {
    while (!path.empty() && path.back() != parent[index]) path.pop_back();
    path.push_back(index);
    for (const auto& term : ending_at[index]) {
      const auto holds = [&](int above) { return branches[above].first <= term.first; };
      inner_before_[std::partition_point(path.begin(), path.end(), holds)[-1] + 1] += term.second;
    }
  }
  std::partial_sum(inner_before_.begin(), inner_before_.end(), inner_before_.begin());
  context.spend(10 * (count + multipliers_.cuts.size()));
}

void OutsideBound::focus(int index, Context& context) {
  const Branch& branch = decomposition_[index];
  constant_ = total_ - (inner_before_[index + 1] - inner_before_[branch.first]);
  root_bit_ = steiner_nodes_ = 0;
  for (int place = 0; place < count_of(branch.boundary); ++place) {
    const int node = branch.boundary[place];
    Cost least = kNoArc;
    for (const int arc : graph_.entering(node)) {
      const int leaf = leaf_of_[graph_.edge[arc]];
      if (!multipliers_.banned[arc] && (leaf < branch.first || leaf > index))
        least = std::min(least, multipliers_.net[arc]);
    }
    context.spend(graph_.entering(node).size());
    const Cost opened = multipliers_.opened[node], balance = multipliers_.balance[node];
    terms_[place] = {std::min<Cost>(least + opened + balance, 0), opened, least, balance};
    constant_ -= node_term_[node];
    if (node == multipliers_.root) root_bit_ = Mask{1} << place;
    if (!multipliers_.required[node]) steiner_nodes_ |= Mask{1} << place;
  }
  group_cuts(index, context);
}

void OutsideBound::group_cuts(int index, Context& context) {
  const Branch& branch = decomposition_[index];
  std::vector<std::tuple<int, Cost, int>> met;
  for (int place = 0; place < count_of(branch.boundary); ++place)
    for (const auto [cuts, height] : memberships_[branch.boundary[place]])
      met.emplace_back(cuts, height, place);
  std::sort(met.begin(), met.end(), std::greater<>());
  const auto is_inner = [&](const Sinks& sinks) {
    return sinks.span.first >= branch.first && sinks.span.last <= index;
  };
  groups_.clear();
  for (int at = 0; at < count_of(met);) {
    const int cuts = std::get<0>(met[at]);
    const auto outer = std::partition_point(sinks_[cuts].begin(), sinks_[cuts].end(), is_inner);
    const Cost ceiling = outer == sinks_[cuts].end() ? 0 : outer->height;
    Mask nodes = 0;
    for (Cost height = std::get<1>(met[at]); height > 0;) {
      nodes |= Mask{1} << std::get<2>(met[at++]);
      const Cost next =
          at < count_of(met) && std::get<0>(met[at]) == cuts ? std::get<1>(met[at]) : 0;
      const Cost unreached = std::max<Cost>(std::min(height, ceiling) - next, 0);
      constant_ -= unreached;
      if (next < height) groups_.push_back({nodes, height - next, unreached});
      height = next;
    }
  }
  std::sort(groups_.begin(), groups_.end(),
            [](const Group& a, const Group& b) { return a.nodes < b.nodes; });
  int kept = 0;
  for (const Group group : groups_)
    if (kept > 0 && groups_[kept - 1].nodes == group.nodes) {
      groups_[kept - 1].value += group.value, groups_[kept - 1].unreached += group.unreached;
    } else {
      groups_[kept++] = group;
    }
  groups_.resize(kept);
  context.spend(12 * met.size());
}

bool OutsideBound::fits(const Table& table, const Entry& entry, Cost budget) {
  const Partition partition = table.all_blocks(entry);
  const Mask used = entry.touched | table.terminals;
  Cost sum = constant_ + entry.cost;
  for_each_place(used, [&](int place) { as_top_[place] = terms_[place].as_top; });
  for_each_place(steiner_nodes_, [&](int place) {
    sum += used >> place & 1 ? terms_[place].touched : terms_[place].untouched;
  });
  for_each_place(entry.leaves, [&](int place) {
    sum += terms_[place].as_leaf;
    as_top_[place] -= terms_[place].as_leaf;
  });
  large_.count = 0;
  for (const Mask block : partition)
    if (!is_single(block)) large_.add(block);
  joint_.clear();
  for (const Group& group : groups_) {
    Mask split = 0;  // the blocks that lie partly in the cut
    int splits = 0;
    for (const Mask block : large_) {
      const Mask within = block & group.nodes;
      const bool partly = (within != 0) & (within != block);
      split |= partly ? block : 0;
      splits += partly;
    }
    sum += splits ? 0 : group.nodes & used ? group.value : group.unreached;
    if (!splits || split & root_bit_) continue;
    if (splits == 1) {
      for_each_place(split & group.nodes, [&](int place) { as_top_[place] += group.value; });
    } else {
      joint_.push_back({split, split & ~group.nodes, group.value});
    }
  }
  work_ += 16 + groups_.size() * (2 + large_.count) / 3;
  for (const Mask block : partition) {
    if (block & root_bit_) continue;
    Cost least = kNoArc;
    for_each_place(block, [&](int place) { least = std::min(least, as_top_[place]); });
    if (least >= kInfinity) return false;
    sum = std::min(sum + least, 4 * kInfinity);
    for_each_place(block, [&](int place) { as_top_[place] -= least; });
  }
  choices_left_ = kMaxChoices;
  return sum <= budget && (joint_.empty() || has_cheap_tops(0, 0, 0, budget - sum));
}

// Chooses tops for the large blocks from this one on. In doubt the answer is yes.
bool OutsideBound::has_cheap_tops(int index, Mask decided, Mask tops, Cost slack) {
  if (index == large_.count || choices_left_ <= 0) return true;
  const Mask block = large_.blocks[index];
  if (block & root_bit_) return has_cheap_tops(index + 1, decided, tops, slack);
  decided |= block;
  for (Mask rest = block; rest; rest &= rest - 1) {
    const int place = lowest_place(rest);
    Cost left = slack - as_top_[place];
    if (left < 0) continue;
    const Mask chosen = tops | Mask{1} << place;
    for (const JointCut& cut : joint_) {
      const bool due =
          ((cut.blocks & block) != 0) & !((cut.blocks & ~decided) | (cut.outside & chosen));
      left -= due ? cut.value : 0;
    }
    --choices_left_;
    work_ += 2 + joint_.size() / 3;
    if (left >= 0 && has_cheap_tops(index + 1, decided, chosen, left)) return true;
  }
  return false;
}

void OutsideBound::drop_costly(int branch, Table& table, Cost budget, Context& context) {
  if (!usable_) return;
  focus(branch, context);
  for (Entry& entry : table.entries) {
    if (!entry.dropped) entry.dropped = !fits(table, entry, budget);
    if (context.spend(std::exchange(work_, 0))) return;
  }
}

}  // namespace treemip::steiner
