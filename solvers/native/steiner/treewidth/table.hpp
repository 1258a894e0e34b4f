// The forests within a subtree's edges that may be part of an optimal tree, one for each partition
// of the boundary. A set of boundary nodes is a mask over their places in the boundary.
#pragma once

#include "steiner/treewidth/decomposition.hpp"

namespace treemip::steiner {

using Mask = std::uint32_t;

inline bool is_single(std::uint64_t mask) { return (mask & (mask - 1)) == 0; }

inline int lowest_place(Mask mask) {
#if defined(__GNUC__)
  return __builtin_ctz(mask);
#else
  int place = 0;
  while (!(mask >> place & 1)) ++place;
  return place;
#endif
}

template <class Visit>
void for_each_place(Mask mask, const Visit& visit) {
  for (; mask; mask &= mask - 1) visit(lowest_place(mask));
}

// The blocks, in any order. A terminal that is alone in its block is not listed, and a Steiner node
// that the forest does not touch is in none.
struct Partition {
  int count = 0;
  Mask blocks[kMaxWidth];

  void add(Mask block) { blocks[count++] = block; }
  const Mask* begin() const { return blocks; }
  const Mask* end() const { return blocks + count; }
};

// The entries of the two subtrees that an entry is made of. For a leaf, `left` counts its edges.
struct Parts {
  int left, right;
};

struct Entry {
  Cost cost;
  std::uint32_t hash;  // the sum over its blocks
  Mask touched;        // their union
  Mask leaves;         // Steiner nodes with one edge so far, which need another
  int count;           // of its blocks
  int start;           // of its blocks in the table's pool
  Parts parts;
  bool dropped;
};

class Table {
 public:
  static std::uint32_t hash_of(Mask block) {
    const std::uint64_t product = block * 0x9e3779b97f4a7c15ULL;
    return static_cast<std::uint32_t>((product * product) >> 32);
  }

  int size() const { return count_of(entries); }
  int live_count() const {
    return size() - static_cast<int>(std::count_if(entries.begin(), entries.end(), is_dropped));
  }
  const Mask* blocks(const Entry& entry) const { return pool_.data() + entry.start; }

  std::int64_t bytes() const {
    return entries.capacity() * sizeof(Entry) + pool_.capacity() * sizeof(Mask) +
           slots_.capacity() * sizeof(Slot);
  }

  // With the terminals that are alone.
  Partition all_blocks(const Entry& entry) const {
    Partition partition;
    for (int i = 0; i < entry.count; ++i) partition.add(blocks(entry)[i]);
    for_each_place(terminals & ~entry.touched, [&](int place) { partition.add(Mask{1} << place); });
    return partition;
  }

  // The entry with this hash that `matches`.
  template <class Matches>
  Entry* find(std::uint32_t hash, const Matches& matches) {
    for (std::size_t at = hash & wrap_; slots_[at].entry != kNone; at = (at + 1) & wrap_)
      if (slots_[at].hash == hash && matches(entries[slots_[at].entry]))
        return &entries[slots_[at].entry];
    return nullptr;
  }

  // Keeps the forest, unless one as cheap has the same partition.
  void offer(const Partition& partition, Cost cost, Mask leaves, Parts parts) {
    if (4 * entries.size() >= slots_.size()) grow();
    std::uint32_t hash = 0;
    Mask firsts = 0;
    for (const Mask block : partition) {
      hash += hash_of(block);
      firsts |= block & ~(block - 1);
      block_from_[lowest_place(block)] = block;
    }
    Entry* known = find(hash, [&](const Entry& entry) {
      Mask differing = 0, unmatched = firsts;
      for (int i = 0; i < entry.count; ++i) {
        const Mask block = blocks(entry)[i];
        differing |= block ^ block_from_[lowest_place(block)];
        unmatched ^= block & ~(block - 1);
      }
      return !(differing | unmatched);
    });
    if (!known) {
      add(partition, cost, leaves, parts);
      entries.back().hash = hash;
      index(size() - 1);
    } else if (cost < known->cost) {
      known->cost = cost, known->leaves = leaves, known->parts = parts;
    }
  }

  // For a partition that is known to be new, in a table that is never searched.
  void add(const Partition& partition, Cost cost, Mask leaves, Parts parts) {
    Mask touched = 0;
    for (const Mask block : partition) touched |= block;
    entries.push_back({cost, 0, touched, leaves, partition.count, count_of(pool_), parts, false});
    pool_.insert(pool_.end(), partition.begin(), partition.end());
  }

  // Removes the dropped entries. Nothing can be found or offered afterwards.
  void close() {
    slots_ = std::vector<Slot>();
    entries.erase(std::remove_if(entries.begin(), entries.end(), is_dropped), entries.end());
  }

  Mask terminals = 0;
  std::vector<Entry> entries;

 private:
  struct Slot {
    std::uint32_t hash;
    int entry;
  };

  static bool is_dropped(const Entry& entry) { return entry.dropped; }

  void index(int entry) {
    std::size_t at = entries[entry].hash & wrap_;
    while (slots_[at].entry != kNone) at = (at + 1) & wrap_;
    slots_[at] = {entries[entry].hash, entry};
  }

  void grow() {
    slots_.assign(std::max<std::size_t>(64, 2 * slots_.size()), {0, kNone});
    wrap_ = slots_.size() - 1;
    entries.reserve(slots_.size() / 4);
    for (int entry = 0; entry < size(); ++entry) index(entry);
  }

  std::vector<Mask> pool_;
  std::vector<Slot> slots_;
  std::size_t wrap_ = 0;
  Mask block_from_[kMaxWidth] = {};  // of the partition on offer, by its first place
};

}  // namespace treemip::steiner
