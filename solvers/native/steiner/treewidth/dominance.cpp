#include "steiner/treewidth/dominance.hpp"

#include <bitset>
#include <tuple>

namespace treemip::steiner {

namespace {

constexpr int kMaxRankNodes = 13;
constexpr int kRankSparsity = 4;  // with more cuts for each entry, few entries are dependent

class Exchange {
 public:
  Exchange(Table& table, const Surroundings& surroundings) : table_(table), around_(surroundings) {}

  // Returns the number of look-ups.
  int compare_with_coarser(Entry& entry) {
    const Partition partition = table_.all_blocks(entry);
    const Mask untouched =
        ~(entry.touched | table_.terminals) & static_cast<Mask>((1ULL << around_.width) - 1);
    std::uint32_t hashes[kMaxWidth];
    for (int i = 0; i < partition.count; ++i)
      hashes[i] = i < entry.count ? Table::hash_of(partition.blocks[i]) : 0;
    int lookups = 0;
    const auto with_block = [&](Mask block, std::uint32_t replaced) {
      ++lookups;
      return table_.find(entry.hash - replaced + Table::hash_of(block),
                         [&](const Entry& other) { return differs_by(entry, other, block); });
    };
    for (int i = 0; i < partition.count; ++i) {
      const Mask first = partition.blocks[i];
      for (int j = 0; j < i; ++j) {
        const Mask second = partition.blocks[j];
        Entry* merged = with_block(first | second, hashes[i] + hashes[j]);
        if (!merged) continue;
        const Cost extra = merged->cost - entry.cost;
        if (extra <= std::max(least_of(around_.cheapest_edge, first),
                              least_of(around_.cheapest_edge, second)))
          entry.dropped = true;
        if (!merged->dropped && extra > distance(first, second)) merged->dropped = true;
        if (entry.dropped) return lookups;
      }
    }
    for (int i = 0; i < partition.count; ++i) {
      const Mask first = partition.blocks[i];
      for_each_place(untouched, [&](int place) {
        const Mask node = Mask{1} << place;
        Entry* grown = with_block(first | node, hashes[i]);
        if (grown && !grown->dropped &&
            grown->cost - entry.cost > least_of(around_.attachment[place], first))
          grown->dropped = true;
      });
    }
    // A Steiner node that is alone in its block is only a burden.
    for_each_place(untouched, [&](int place) {
      Entry* burdened = with_block(Mask{1} << place, 0);
      if (burdened && burdened->cost >= entry.cost) burdened->dropped = true;
    });
    return lookups;
  }

 private:
  // Whether `other` has this block, and otherwise the blocks of `entry` that lie outside it.
  bool differs_by(const Entry& entry, const Entry& other, Mask block) const {
    if (other.touched != (entry.touched | block)) return false;
    const Mask *own = table_.blocks(entry), *theirs = table_.blocks(other);
    return std::all_of(theirs, theirs + other.count, [&](Mask each) {
      return each & block ? each == block : std::count(own, own + entry.count, each) > 0;
    });
  }

  static Cost least_of(const Cost* by_place, Mask block) {
    Cost least = kInfinity;
    for_each_place(block, [&](int place) { least = std::min(least, by_place[place]); });
    return least;
  }

  Cost distance(Mask first, Mask second) const {
    Cost least = kInfinity;
    for_each_place(first, [&](int place) {
      least = std::min(least, least_of(around_.steiner_distance[place], second));
    });
    return least;
  }

  Table& table_;
  const Surroundings& around_;
};

// Gaussian elimination on the rows of partitions of the same nodes. A column is a cut, named by the
// side that lacks the first node.
class CutBasis {
 public:
  void reset(Mask nodes) {
    first_ = nodes & ~(nodes - 1);
    int count = 0;
    for_each_place(nodes & ~first_, [&](int place) { column_bit_[place] = 1 << count++; });
    words_ = std::max(1, (1 << count) / 64);
    row_of_pivot_.assign(std::size_t{1} << count, kNone);
    rows_.clear();
  }

  // Returns whether the partition's row is independent of those before it.
  bool extend(const Partition& partition, std::int64_t& work) {
    cuts_.assign(1, 0);
    for (const Mask block : partition) {
      if (block & first_) continue;
      int side = 0;
      for_each_place(block, [&](int place) { side |= column_bit_[place]; });
      for (int i = count_of(cuts_); i-- > 0;) cuts_.push_back(cuts_[i] | side);
    }
    const int start = count_of(rows_);
    rows_.resize(start + words_, 0);
    std::uint64_t* const row = &rows_[start];
    for (const int cut : cuts_) row[cut / 64] |= 1ULL << (cut % 64);
    work += 8 + (cuts_.size() + words_) / 2;
    for (int word = words_; word-- > 0;)
      while (row[word]) {
        const auto low = static_cast<Mask>(row[word]);
        const int bit = low ? lowest_place(low) : 32 + lowest_place(Mask(row[word] >> 32));
        int& pivot = row_of_pivot_[64 * word + bit];
        if (pivot == kNone) {
          pivot = start;
          return true;
        }
        const std::uint64_t* const other = &rows_[pivot];
        for (int i = 0; i <= word; ++i) row[i] ^= other[i];
        work += 2 + word / 8;
      }
    rows_.resize(start);
    return false;
  }

 private:
  Mask first_ = 0;
  int column_bit_[kMaxWidth];
  int words_ = 0;
  std::vector<int> row_of_pivot_, cuts_;
  std::vector<std::uint64_t> rows_;
};

}  // namespace

void drop_by_exchange(Table& table, const Surroundings& surroundings, Context& context) {
  Exchange exchange(table, surroundings);
  for (Entry& entry : table.entries)
    if (!entry.dropped && context.spend(4 + 2 * exchange.compare_with_coarser(entry))) return;
}

void drop_by_rank(Table& table, Context& context) {
  std::vector<std::tuple<Mask, Cost, int>> sorted;
  for (int index = 0; index < table.size(); ++index)
    if (const Entry& entry = table.entries[index]; !entry.dropped)
      sorted.emplace_back(entry.touched | table.terminals, entry.cost, index);
  std::sort(sorted.begin(), sorted.end());
  context.spend(12 * sorted.size());
  CutBasis basis;
  for (int first = 0, last = 0; first < count_of(sorted); first = last) {
    const Mask nodes = std::get<0>(sorted[first]);
    while (last < count_of(sorted) && std::get<0>(sorted[last]) == nodes) ++last;
    const int count = static_cast<int>(std::bitset<kMaxWidth>(nodes).count());
    if (count < 3 || count > kMaxRankNodes || last - first < 4 ||
        kRankSparsity * (last - first) < 1 << (count - 1))
      continue;
    basis.reset(nodes);
    for (int at = first; at < last; ++at) {
      Entry& entry = table.entries[std::get<2>(sorted[at])];
      std::int64_t work = 0;
      entry.dropped = !basis.extend(table.all_blocks(entry), work);
      if (context.spend(work)) return;
    }
  }
}

}  // namespace treemip::steiner
