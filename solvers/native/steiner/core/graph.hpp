// The graph that reductions edit. It never holds loops or parallel edges.
#pragma once

#include <unordered_map>

#include "steiner/core/history.hpp"

namespace treemip::steiner {

struct InputEdge {
  int tail, head;
  Cost cost;
};

struct Input {
  int node_count = 0;
  std::vector<InputEdge> edges;
  std::vector<int> terminals;
  int root = 0;  // always counts as a terminal; with prizes it may be kNone
  bool directed = false;
};

struct Edge {
  int tail, head;
  Cost cost;
  int origin;
  int tail_slot, head_slot;

  bool alive() const { return tail != kNone; }
};

// An edge as one of its ends sees it. In a digraph both ends see it.
struct Link {
  int node, edge;
  Cost cost;
};

class Graph {
 public:
  explicit Graph(const Input& input);

  bool directed() const { return directed_; }
  int root() const { return root_; }
  int node_slots() const { return count_of(links_); }
  int edge_slots() const { return count_of(edges_); }
  int edge_count() const { return edge_count_; }
  int terminal_count() const { return terminal_count_; }
  int degree(int node) const { return count_of(links_[node]); }
  bool is_terminal(int node) const { return terminal_[node]; }
  const Edge& edge(int id) const { return edges_[id]; }
  const std::vector<Link>& links(int node) const { return links_[node]; }
  bool enters(const Link& link) const { return edges_[link.edge].tail == link.node; }
  int find_edge(int tail, int head) const;

  // The node's id in the input, which outlives compaction.
  int label(int node) const { return label_[node]; }
  // Grows with every change.
  std::int64_t version() const { return version_; }

  // The edges that every tree of this graph is completed with, and their cost.
  const std::vector<int>& fixed_origins() const { return fixed_origins_; }
  Cost fixed_cost() const { return fixed_cost_; }
  const History& history() const { return history_; }
  int join_origins(int first, int second) { return history_.join(first, second); }

  void make_terminal(int node);
  void remove_edge(int id);
  // Those without a flag go. Newer edges than the flags cover stay.
  void keep_edges(const Flags& kept);
  void remove_node(int node);
  // Adds the edge from `tail` to `head` that stands for two edges, unless one as cheap is there.
  // The node between them may have a weight, and stand for edges itself.
  void add_shortcut(int tail, int head, const Edge& first, const Edge& second, Cost weight = 0,
                    int inner_origin = kNone);
  // Makes one node of the edge's ends, which is returned.
  int merge_ends(int id);
  // The same, and fixes the edge.
  int contract(int id);
  // Renumbers nodes and edges without gaps.
  void compact();

 private:
  void attach(int id);
  void detach(int node, int slot);
  bool make_room(int tail, int head, Cost cost);
  std::uint64_t hub_pair(int tail, int head) const;

  bool directed_;
  int root_;
  std::vector<Edge> edges_;
  std::vector<std::vector<Link>> links_;
  std::unordered_map<std::uint64_t, int> between_hubs_;  // hints, which may have lapsed
  Flags terminal_;
  std::vector<int> label_;
  int edge_count_ = 0, terminal_count_ = 0;
  std::int64_t version_ = 0;
  History history_;
  std::vector<int> fixed_origins_;
  Cost fixed_cost_ = 0;
};

// The problem on some edges, in the order given. Reusing `scratch` keeps small ones cheap.
// `node_ids` gets the id in `graph` of each of its nodes.
Input subgraph(const Graph& graph, const std::vector<int>& edges, const std::vector<int>& terminals,
               int root, std::vector<int>& scratch, std::vector<int>* node_ids = nullptr);

}  // namespace treemip::steiner
