#include "steiner/treewidth/join.hpp"

namespace treemip::steiner {

namespace {

constexpr int kPairedNodes = 11;           // their 55 pairs fit in a word
constexpr std::int64_t kPruningWork = 40;  // that each new entry will take

}  // namespace

// A leaving node is on both sides, or has one edge only, so half a word is enough for them.
void Join::assign_bits(const Branch& branch) {
  const std::vector<int>& left = decomposition_[branch.left].boundary;
  const std::vector<int>& right = decomposition_[branch.right].boundary;
  for (const auto* side : {&left, &right})
    for (const int node : *side) bit_[node] = 0;
  for (int place = 0; place < count_of(branch.boundary); ++place)
    bit_[branch.boundary[place]] = Wide{1} << place;
  Wide next = Wide{1} << kMaxWidth, seen = 0;
  shared_ = leaving_terminals_ = 0;
  for (const auto* side : {&left, &right})
    for (const int node : *side) {
      if (!bit_[node]) {
        bit_[node] = std::exchange(next, next << 1);
        if (required_[node]) leaving_terminals_ |= bit_[node];
      }
      shared_ |= seen & bit_[node];
      seen |= bit_[node];
    }
}

void Join::widen(const Table& table, const std::vector<int>& boundary, bool is_left,
                 Side& side) const {
  Wide bits[kMaxWidth];
  Mask ranks[kMaxWidth];  // among the highest shared nodes, as a bit
  for (int place = 0; place < count_of(boundary); ++place) {
    bits[place] = bit_[boundary[place]];
    int rank = 0;
    for (Wide higher = shared_ & ~(2 * bits[place] - 1); higher; higher &= higher - 1) ++rank;
    ranks[place] = (shared_ & bits[place]) && rank < kPairedNodes ? Mask{1} << rank : 0;
  }
  side.conflicts.clear(), side.entries.clear(), side.blocks.clear();
  for (const Entry& entry : table.entries) {
    Widened widened{0, 0, entry.cost, count_of(side.blocks), entry.count};
    Wide pairs = 0;
    for (int i = 0; i < entry.count; ++i) {
      Wide block = 0;
      Mask paired = 0;
      for_each_place(table.blocks(entry)[i],
                     [&](int place) { block |= bits[place], paired |= ranks[place]; });
      for_each_place(paired & (paired - 1), [&](int rank) {
        pairs |= Wide{paired & ((Mask{1} << rank) - 1)} << (rank * (rank - 1) / 2);
      });
      side.blocks.push_back(block);
      widened.touched |= block;
    }
    for_each_place(entry.leaves, [&](int place) { widened.leaves |= bits[place]; });
    const Wide needed = (widened.leaves | (leaving_terminals_ & ~widened.touched)) >> kMaxWidth;
    const Wide missed = ~widened.touched >> kMaxWidth;
    side.conflicts.push_back(
        {is_left ? needed << kMaxWidth | missed : missed << kMaxWidth | needed, pairs});
    side.entries.push_back(widened);
  }
}

bool Join::unite(const Widened& left, const Widened& right, Mask terminals,
                 Partition& result) const {
  Wide blocks[2 * kMaxWidth];
  int count = left.count;
  for (int i = 0; i < count; ++i) blocks[i] = left_.blocks[left.start + i];
  for (int j = 0; j < right.count; ++j) {
    const Wide block = right_.blocks[right.start + j];
    Wide merged = block;
    if (block & left.touched) {
      int kept = 0;
      Wide twice = 0;
      for (int i = 0; i < count; ++i) {
        const Wide other = blocks[i], common = other & block;
        twice |= common & (common - 1);
        merged |= common ? other : 0;
        blocks[kept] = other;
        kept += !common;
      }
      if (twice) return false;
      count = kept;
    }
    blocks[count++] = merged;
  }
  result.count = 0;
  for (int i = 0; i < count; ++i) {
    const auto staying = static_cast<Mask>(blocks[i]);
    if (!staying) return false;
    if (!is_single(staying) || !(staying & terminals)) result.add(staying);
  }
  return true;
}

bool Join::run(const Branch& branch, const Table& left, const Table& right, Table& result,
               std::int64_t work, std::int64_t bytes, Context& context) {
  if (std::int64_t{left.size()} * right.size() / 4 > work) return false;
  assign_bits(branch);
  widen(left, decomposition_[branch.left].boundary, true, left_);
  widen(right, decomposition_[branch.right].boundary, false, right_);
  context.spend(40 + 8 * std::int64_t{left.size() + right.size()});
  const std::int64_t start = context.work();
  Partition partition;
  const int right_size = right.size();
  const Conflicts* const conflicts = right_.conflicts.data();
  for (int i = 0; i < left.size(); ++i) {
    const Conflicts own = left_.conflicts[i];
    const Widened& first = left_.entries[i];
    std::int64_t fitting = 0;
    for (int j = 0; j < right_size; ++j) {
      if ((own.needs & conflicts[j].needs) | (own.pairs & conflicts[j].pairs)) continue;
      ++fitting;
      const Widened& second = right_.entries[j];
      if (first.cost + second.cost > budget_ || !unite(first, second, result.terminals, partition))
        continue;
      const Wide leaves = (first.leaves & ~second.touched) | (second.leaves & ~first.touched);
      result.offer(partition, first.cost + second.cost, static_cast<Mask>(leaves), {i, j});
    }
    if (context.spend(right_size / 4 + 12 * fitting) || result.bytes() > bytes) return false;
    // Once a part of the allowance is gone, the rows so far speak for the rest.
    const std::int64_t spent = context.work() - start + kPruningWork * result.size();
    if (8 * spent > work && spent / (i + 1) > work / left.size()) return false;
  }
  return true;
}

}  // namespace treemip::steiner
