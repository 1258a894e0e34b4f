// The inner loops of the flow model. They treat sixteen commodities at a time, and are compiled for
// several instruction sets. All of those round alike, so the results do not depend on the
// processor.
#pragma once

#include <cstdint>

namespace treemip::steiner {

constexpr int kLanes = 16;
constexpr int kMaxBlocks = 4;               // in a row
constexpr int kBatchBlocks = 256;           // of flows that are moved together
constexpr std::int32_t kFarAway = 1 << 29;  // no distance is longer

// A block: one number for each of sixteen commodities. A group of commodities has a row of blocks
// at each of its nodes and edges.
template <class Number>
struct alignas(64) LanesOf {
  Number lane[kLanes];
};
using Lanes = LanesOf<float>;
using Distances = LanesOf<std::int32_t>;

// Direction 0 leads from the first end to the second, and has the positive flows.
struct FlowEdge {
  float step = 0;          // its weight in the Laplacian; zero if both of its arcs are banned
  float price[2] = {};     // the step times the cost; negative for a banned arc
  float capacity[2] = {};  // the value of the arc
  float largest_flow = 0;  // roughly
};

// The rows that one group has for an edge.
struct FlowSlot {
  int ends[2], flows;
};

struct FlowArrays {
  FlowEdge* edges;
  char* used;  // an edge that is not has no flows, and takes little time
  const int* first_slot;
  const FlowSlot* slots;
  Lanes *flows, *potentials;
  Lanes* shortfalls;  // the demand that the flows leave unmet
  float relaxation;   // the factor on each step, from 1 to below 2
};

// In its own numbers for nodes and edges, which have consecutive rows.
struct FlowGroup {
  int node_count, edge_count, first_node, first_edge;
  const int* sinks;  // by lane; negative for one that is free
  const int *edges, *ends;
  const int *first_entry, *rows;  // of the Laplacian's factor, by columns
  const float *values, *inverse_diagonal;
};

// A commodity's length for an arc is `scale` times the rise of its potential, plus `slack`.
struct FlowArc {
  int head;
  float scale, slack;
};

// The root is node 0. Each edge is listed at both of its ends.
struct FlowGraph {
  int node_count;
  const int* first;
  const FlowArc* arcs;
};

struct FlowKernels {
  // The primal half of an iteration, on some edges. Returns the work done on those that are used.
  // The scratch has room for a batch, and for the slots of one more edge.
  std::int64_t (*move_flows)(FlowArrays, int first, int last, Lanes* scratch);
  // The dual half. The scratch has a row for each node.
  void (*move_potentials)(FlowArrays, FlowGroup, Lanes* scratch);
  // The sum of the rises of all potentials, in each direction of some edges.
  void (*sum_rises)(const FlowArrays&, int first, int last, float* rises);
  // A round of Bellman and Ford's algorithm for the distances to the sinks, over the stale nodes.
  // Returns the number of arcs scanned.
  std::int64_t (*sweep)(FlowGraph, bool outwards, Lanes* potentials, char* stale, Distances*);
  // Turns the distances into heights: how much nearer a node is than the root, or else zero. An
  // arc's load is the sum of the rises of the heights.
  void (*find_loads)(FlowGraph, Distances*, std::int64_t* loads);
};

#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__)
#define TREEMIP_WIDE_KERNELS
extern const FlowKernels *const kAvx2Kernels, *const kAvx512Kernels;
#endif

// For rows of so many blocks. They use the widest vectors that the processor has, unless the
// environment variable TREEMIP_VECTOR_BITS sets a limit.
const FlowKernels& flow_kernels(int blocks);

}  // namespace treemip::steiner
