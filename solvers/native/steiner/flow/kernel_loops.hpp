// The body of the kernels, for vectors of TREEMIP_WIDTH numbers. It calls no library function,
// whose code for a wide instruction set might else be linked in for everyone.
#pragma once

#include "steiner/flow/kernels.hpp"

namespace treemip::steiner {
namespace {

#if TREEMIP_WIDTH == 1
using Floats = float;
using Ints = std::int32_t;
inline Ints truncated(Floats value) { return static_cast<Ints>(value); }
#else
using Floats [[gnu::vector_size(4 * TREEMIP_WIDTH), gnu::may_alias]] = float;
using Ints [[gnu::vector_size(4 * TREEMIP_WIDTH), gnu::may_alias]] = std::int32_t;
inline Ints truncated(Floats value) { return __builtin_convertvector(value, Ints); }
#endif

constexpr int kParts = kLanes / TREEMIP_WIDTH;  // vectors in a block
constexpr float kAccuracy = 1e-4f;              // of a capacity, in units of flow or of the price
constexpr float kFaded = 1e-3f;  // smaller flows on an edge without capacity are dropped
constexpr float kTiny = 1e-20f;  // keeps flows from decaying into subnormal numbers
constexpr int kMaxNewtonSteps = 12;
constexpr int kMaxBatch = 64;  // edges

inline Floats* vectors(Lanes* blocks) { return reinterpret_cast<Floats*>(blocks); }

template <class Vector>
inline Vector larger(Vector a, Vector b) {
  return a > b ? a : b;
}

template <class Vector>
inline Vector smaller(Vector a, Vector b) {
  return a < b ? a : b;
}

// Adds one half to the other until one number is left, which is the same order for any width.
template <class Number, int kCount, class Vector>
inline Number fold(Vector vector) {
  if constexpr (kCount == 1) {
    return vector;
  } else if constexpr (kCount == 4) {
    return (vector[0] + vector[2]) + (vector[1] + vector[3]);
  } else {
    typedef Number Half __attribute__((vector_size(2 * kCount)));
    const union {
      Vector whole;
      Half halves[2];
    } split{vector};
    return fold<Number, kCount / 2>(split.halves[0] + split.halves[1]);
  }
}

template <class Number, class Vector>
inline Number total(Vector (&parts)[kParts]) {
  for (int count = kParts / 2; count > 0; count /= 2)
    for (int part = 0; part < count; ++part) parts[part] += parts[part + count];
  return fold<Number, TREEMIP_WIDTH>(parts[0]);
}

// The search for an arc's capacity: the level above which the wanted flows add up to its price.
struct Level {
  const Floats* wanted;
  float* capacity;
  int count;
  float sign, price;
};

// Newton's method. Each part of a step is taken for all arcs, so that they overlap in the pipeline.
inline void find_levels(const Level* levels, int count) {
  constexpr int kMost = 2 * kMaxBatch;
  int open[kMost], again[kMost];
  float height[kMost], error[kMost], tolerance[kMost], above[kMost], above_before[kMost];
  for (int index = 0; index < count; ++index) open[index] = index, above_before[index] = -1;
  for (int round = 0; round < kMaxNewtonSteps && count > 0; ++round) {
    for (int index = 0; index < count; ++index) {
      const Level& level = levels[open[index]];
      const float now = *level.capacity;
      Floats sums[kParts] = {}, counts[kParts] = {};
      for (int i = 0; i < level.count; i += kParts)
        for (int part = 0; part < kParts; ++part) {
          const Floats excess = level.sign * level.wanted[i + part] - now;
          sums[part] = excess > 0 ? sums[part] + excess : sums[part];
          counts[part] = excess > 0 ? counts[part] + 1 : counts[part];
        }
      height[index] = now, tolerance[index] = level.price;
      error[index] = total<float>(sums) - level.price, above[index] = total<float>(counts);
    }
    for (int index = 0; index < count; ++index) {
      // With no flow above it, the level starts again from zero.
      const float before = height[index], miss = error[index], size = larger(miss, -miss);
      const float after = before + miss / (above[index] + kTiny);
      height[index] = larger(after, 0.0f);
      again[index] = (height[index] != before) & (above[index] != above_before[index]) &
                     ((size > kAccuracy) | (size > kAccuracy * tolerance[index]));
    }
    int left = 0;
    for (int index = 0; index < count; ++index) {
      *levels[open[index]].capacity = height[index];
      open[left] = open[index], above_before[left] = above[index];
      left += again[index];
    }
    count = left;
  }
}

// A row has this many blocks.
template <int kBlocks>
struct Loops {
  static constexpr std::int64_t kCount = kBlocks * kParts;  // vectors in a row

  static void add_up_rises(const FlowArrays& data, int id, float* rises) {
    const Floats* potentials = vectors(data.potentials);
    Floats up[kParts] = {}, down[kParts] = {};
    for (int index = data.first_slot[id]; index < data.first_slot[id + 1]; ++index) {
      const int* ends = data.slots[index].ends;
      for (int i = 0; i < kCount; ++i) {
        const Floats rise = potentials[ends[1] * kCount + i] - potentials[ends[0] * kCount + i];
        up[i % kParts] += larger(rise, Floats{});
        down[i % kParts] -= smaller(rise, Floats{});
      }
    }
    rises[0] = total<float>(up);
    rises[1] = total<float>(down);
  }

  static void sum_rises(const FlowArrays& data, int first, int last, float* rises) {
    for (int id = first; id < last; ++id) add_up_rises(data, id, rises + 2 * id);
  }

  static bool stays_unused(const FlowArrays& data, int id) {
    const FlowEdge& edge = data.edges[id];
    if (edge.step == 0) return true;
    float rises[2];
    add_up_rises(data, id, rises);
    return ((edge.step * rises[0] <= edge.price[0]) | (edge.price[0] < 0)) &
           ((edge.step * rises[1] <= edge.price[1]) | (edge.price[1] < 0));
  }

  // Returns the end of the edge's wanted flows.
  static const Floats* cut_off(const FlowArrays& data, int id, const Floats* wanted) {
    FlowEdge& edge = data.edges[id];
    const float relaxation = data.relaxation, faded = (relaxation - 1) * edge.largest_flow;
    edge.largest_flow = larger(edge.capacity[0] + edge.capacity[1], faded > kFaded ? faded : 0);
    const float kept = data.used[id] = edge.largest_flow > 0;
    const Floats most = Floats{} + (edge.capacity[0] + kTiny);
    const Floats least = Floats{} - (edge.capacity[1] + kTiny);
    for (int index = data.first_slot[id]; index < data.first_slot[id + 1]; ++index) {
      Floats* flows = vectors(data.flows) + data.slots[index].flows * kCount;
      for (int i = 0; i < kCount; ++i, ++wanted)
        flows[i] =
            kept * (flows[i] + relaxation * (larger(smaller(*wanted, most), least) - flows[i]));
    }
    return wanted;
  }

  static std::int64_t move_flows(const FlowArrays data, int first, int last, Lanes* scratch) {
    const Floats* potentials = vectors(data.potentials);
    std::int64_t moved = 0;
    for (int id = first; id < last;) {
      int batch[kMaxBatch], size = 0, open = 0;
      Level levels[2 * kMaxBatch];
      Floats *wanted = vectors(scratch), *const full = vectors(scratch + kBatchBlocks);
      for (; id < last && size < kMaxBatch && wanted < full; ++id) {
        if (!data.used[id] && stays_unused(data, id)) continue;
        FlowEdge& edge = data.edges[id];
        const float step = edge.step;
        const Floats* start = wanted;
        for (int index = data.first_slot[id]; index < data.first_slot[id + 1]; ++index) {
          const FlowSlot slot = data.slots[index];
          const Floats *from = potentials + slot.ends[0] * kCount,
                       *to = potentials + slot.ends[1] * kCount;
          const Floats* flows = vectors(data.flows) + slot.flows * kCount;
          for (int i = 0; i < kCount; ++i) *wanted++ = flows[i] + step * (to[i] - from[i]);
        }
        for (int way = 0; way < 2; ++way) {
          const auto count = static_cast<int>(wanted - start);
          levels[open] = {start, &edge.capacity[way], count, way ? -1.0f : 1.0f, edge.price[way]};
          open += edge.price[way] >= 0;
        }
        batch[size++] = id;
      }
      find_levels(levels, open);
      const Floats* next = vectors(scratch);
      for (int index = 0; index < size; ++index) next = cut_off(data, batch[index], next);
      moved += 2 * size + (wanted - vectors(scratch)) / kParts / 2;
    }
    return moved;
  }

  static void find_shortfalls(const FlowArrays& data, const FlowGroup& group, Lanes* shortfalls) {
    Floats* rows = vectors(shortfalls);
    for (std::int64_t i = 0; i < group.node_count * kCount; ++i) rows[i] = Floats{};
    for (int lane = 0; lane < kBlocks * kLanes; ++lane)
      if (const std::int64_t sink = group.sinks[lane]; sink >= 0)
        shortfalls[sink * kBlocks + lane / kLanes].lane[lane % kLanes] = 1;
    for (int next = 0; next < group.edge_count;) {
      int batch[kMaxBatch], size = 0;
      for (; next < group.edge_count && size < kMaxBatch; ++next)
        batch[size] = next, size += data.used[group.edges[next]];
      for (int index = 0; index < size; ++index) {
        const int* ends = group.ends + 2 * batch[index];
        const Floats* flows = vectors(data.flows) + (group.first_edge + batch[index]) * kCount;
        Floats *from = rows + ends[0] * kCount, *to = rows + ends[1] * kCount;
        for (int i = 0; i < kCount; ++i) {
          const Floats flow = flows[i];
          from[i] += flow, to[i] -= flow;
        }
      }
    }
  }

  static void move_potentials(const FlowArrays data, const FlowGroup group, Lanes* scratch) {
    find_shortfalls(data, group, scratch);
    Floats* work = vectors(scratch);
    Floats* before = vectors(data.shortfalls) + group.first_node * kCount;
    for (std::int64_t i = 0; i < group.node_count * kCount; ++i) {
      const Floats now = work[i];
      work[i] = before[i] + (2 / data.relaxation) * (now - before[i]);
      before[i] = now;
    }
    const int* first = group.first_entry;
    for (int node = 0; node < group.node_count; ++node) {
      Floats own[kCount];
      for (int i = 0; i < kCount; ++i) own[i] = work[node * kCount + i];
      for (int entry = first[node], last = first[node + 1]; entry < last; ++entry) {
        const float value = group.values[entry];
        Floats* other = work + group.rows[entry] * kCount;
        for (int i = 0; i < kCount; ++i) other[i] += value * own[i];
      }
    }
    for (int node = group.node_count; node-- > 0;) {
      Floats sums[kCount], *own = work + node * kCount;
      Floats* potentials = vectors(data.potentials) + (group.first_node + node) * kCount;
      for (int i = 0; i < kCount; ++i) sums[i] = own[i] * group.inverse_diagonal[node];
      for (int entry = first[node + 1]; entry-- > first[node];)
        for (int i = 0; i < kCount; ++i)
          sums[i] += group.values[entry] * work[group.rows[entry] * kCount + i];
      for (int i = 0; i < kCount; ++i) own[i] = sums[i], potentials[i] += data.relaxation * sums[i];
    }
  }

  // Returns whether the node has come nearer to a sink than it was, and than the root is.
  static bool relax(const FlowGraph& graph, int node, const Floats* potentials, Ints* distances) {
    Ints best[kCount], *own = distances + node * kCount, gains[kParts] = {};
    for (int i = 0; i < kCount; ++i) best[i] = own[i];
    for (int index = graph.first[node]; index < graph.first[node + 1]; ++index) {
      const FlowArc arc = graph.arcs[index];
      for (int i = 0; i < kCount; ++i) {
        const Floats rise = potentials[arc.head * kCount + i] - potentials[node * kCount + i];
        const Floats length = arc.scale * larger(rise, Floats{}) + arc.slack;
        const Ints way = truncated(smaller(length, Floats{} + float{kFarAway}));
        best[i] = smaller(best[i], distances[arc.head * kCount + i] + way);
      }
    }
    for (int i = 0; i < kCount; ++i) {
      gains[i % kParts] = best[i] < smaller(own[i], distances[i]) ? Ints{} + 1 : gains[i % kParts];
      own[i] = best[i];
    }
    return total<std::int32_t>(gains) > 0;
  }

  static std::int64_t sweep(const FlowGraph graph, bool outwards, Lanes* potentials, char* stale,
                            Distances* distances) {
    std::int64_t scanned = 0;
    for (int turn = 0; turn < graph.node_count; ++turn) {
      const int node = outwards ? turn : graph.node_count - 1 - turn;
      if (!stale[node]) continue;
      stale[node] = 0;
      scanned += 2 + graph.first[node + 1] - graph.first[node];
      if (!relax(graph, node, vectors(potentials), reinterpret_cast<Ints*>(distances))) continue;
      for (int index = graph.first[node]; index < graph.first[node + 1]; ++index)
        stale[graph.arcs[index].head] = 1;
    }
    return scanned;
  }

  static void find_loads(const FlowGraph graph, Distances* distances, std::int64_t* loads) {
    Ints* rows = reinterpret_cast<Ints*>(distances);
    for (int node = graph.node_count; node-- > 0;)
      for (int i = 0; i < kCount; ++i)
        rows[node * kCount + i] = larger(rows[i] - rows[node * kCount + i], Ints{});
    for (int node = 0; node < graph.node_count; ++node)
      for (int index = graph.first[node]; index < graph.first[node + 1]; ++index) {
        const Ints *from = rows + node * kCount, *to = rows + graph.arcs[index].head * kCount;
        Ints high[kParts] = {}, low[kParts] = {};  // halves of the words, so that their sums fit
        for (int i = 0; i < kCount; ++i) {
          const Ints rise = larger(to[i] - from[i], Ints{});
          high[i % kParts] += rise >> 16, low[i % kParts] += rise & 0xffff;
        }
        loads[index] = (std::int64_t{total<std::int32_t>(high)} << 16) + total<std::int32_t>(low);
      }
  }

  static constexpr FlowKernels kAll{move_flows, move_potentials, sum_rises, sweep, find_loads};
};

constexpr FlowKernels kKernels[kMaxBlocks] = {Loops<1>::kAll, Loops<2>::kAll, Loops<3>::kAll,
                                              Loops<4>::kAll};

}  // namespace
}  // namespace treemip::steiner
