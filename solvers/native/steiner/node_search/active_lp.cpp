// The LP on the active arcs, built afresh for each round of PDHG iterations.
#include "steiner/lp/pdhg.hpp"
#include "steiner/node_search/node_relaxation.hpp"

namespace treemip::steiner {

namespace {

constexpr int kBlocks = 2;           // of iterations, in a round
constexpr double kIdleScale = 0.15;  // of a column's step, if its value is 0
constexpr double kWeightBias = 0.7;  // below PDHG's own weight, the bound rises more steadily
// With more slack and no multiplier, the row of an arc or of a node's balance is left out.
constexpr double kArcSlack = 0.2, kBalanceSlack = -0.01;

}  // namespace

class NodeRelaxation::ActiveLp {
 public:
  explicit ActiveLp(NodeRelaxation& of)
      : of_(of),
        graph_(of.graph()),
        arc_column_(graph_.arc_count(), kNone),
        node_column_(graph_.node_count(), kNone),
        first_entering_(graph_.node_count() + 1, 0),
        shift_(graph_.node_count(), 0),
        inside_(graph_.node_count(), 0) {
    add_columns();
    for (Cut& cut : of_.cuts_) add_cut(cut);
    for (const int node : graph_.nodes())
      if (node != graph_.root) add_arc_rows(node), add_balance(node);
    inequality_count_ = count_of(rows_);
    for (const int node : graph_.nodes())
      if (node != graph_.root) add_equation(node);
  }

  void iterate() {
    auto [primal, dual] = sides();
    SignMatrix by_column(primal.lengths, dual.zero_entry()),
        by_row(dual.lengths, primal.zero_entry());
    for (int place = 0; place < count_of(dual.ids); ++place)
      for (const int at : rows_[dual.ids[place]].terms) {
        const int column = primal.place[terms_[at] / 2], negative = terms_[at] % 2;
        by_column.append(column, 2 * place + negative);
        by_row.append(place, 2 * column + !negative);
      }
    const auto work = static_cast<std::int64_t>(by_row.size() / 6 +
                                                (primal.ids.size() + dual.ids.size()) / 3 + 1);
    of_.context_->spend(40 * work);
    for (int block = 0; block < kBlocks; ++block) {
      run_pdhg_blocks(primal, dual, by_column, by_row, 1, work, of_.step_weight_, *of_.context_);
      of_.step_weight_ = std::clamp(of_.step_weight_ * kWeightBias, 1e-12, 1e6);
    }
    for (int place = 0; place < count_of(primal.ids); ++place)
      *columns_[primal.ids[place]].value = primal.value[place];
    for (int row = 0; row < count_of(rows_); ++row)
      *rows_[row].dual = dual.place[row] == kNone ? 0 : dual.value[dual.place[row]];
    for (Cut& cut : of_.cuts_) cut.idle = cut.multiplier == 0;
  }

 private:
  struct Column {
    double* value;
    Cost cost;
  };

  struct Row {
    Range terms;
    int least;
    double* dual;
  };

  // Columns at 0 take short steps, which lets the many rows that hold them take long ones.
  std::pair<Side, Side> sides() const {
    std::vector<int> column_lengths(columns_.size(), 0), row_lengths;
    std::vector<double> scale, column_mass, row_mass;
    for (const Column& column : columns_) scale.push_back(kIdleScale + *column.value);
    for (const Row& row : rows_) {
      double mass = 0;
      for (const int at : row.terms)
        ++column_lengths[terms_[at] / 2], mass += scale[terms_[at] / 2];
      row_lengths.push_back(row.terms.size());
      row_mass.push_back(mass);
    }
    for (int column = 0; column < count_of(columns_); ++column)
      column_mass.push_back(column_lengths[column] / scale[column]);
    Side primal(column_lengths, column_mass), dual(row_lengths, row_mass);
    for (int place = 0; place < count_of(primal.ids); ++place) {
      const Column& column = columns_[primal.ids[place]];
      primal.value[place] = *column.value;
      primal.offset[place] = -static_cast<double>(column.cost) / of_.unit_;
      primal.upper[place] = 1;
    }
    for (int place = 0; place < count_of(dual.ids); ++place) {
      dual.value[place] = *rows_[dual.ids[place]].dual;
      dual.offset[place] = rows_[dual.ids[place]].least;
      dual.lower[place] = dual.ids[place] < inequality_count_ ? 0 : -kHuge;
      dual.upper[place] = kHuge;
    }
    return {std::move(primal), std::move(dual)};
  }

  int add_column(double& value, Cost cost) {
    columns_.push_back({&value, cost});
    return count_of(columns_) - 1;
  }

  // The arcs come first, by their heads.
  void add_columns() {
    for (const int node : graph_.nodes()) {
      for (const int arc : graph_.entering(node)) {
        if (!of_.arcs_[arc].lease) continue;
        arc_column_[arc] = add_column(of_.arcs_[arc].value, graph_.cost[arc]);
        tails_.push_back(graph_.tail[arc]);
      }
      first_entering_[node + 1] = count_of(columns_);
    }
    for (const int node : graph_.nodes()) {
      double& value = of_.nodes_[node].value;
      if (of_.required_[node]) value = 1;
      if (of_.is_open(node)) node_column_[node] = add_column(value, -(*of_.weights_)[node]);
    }
  }

  Range entering(int node) const { return {first_entering_[node], first_entering_[node + 1]}; }

  void add_term(int column, bool negative) {
    if (column != kNone) terms_.push_back(2 * column + negative);
  }

  void add_node_term(int node, bool negative) {
    add_term(node_column_[node], negative);
    if (of_.required_[node]) least_ += negative ? 1 : -1;
  }

  void end_row(double& dual) {
    const int first = rows_.empty() ? 0 : rows_.back().terms.last;
    rows_.push_back({{first, count_of(terms_)}, std::exchange(least_, 0), &dual});
  }

  // The arcs that enter a set are its nodes less the arcs within it, so the row has two forms. The
  // shorter is taken, and the duals of the equations make up the difference.
  void add_cut(Cut& cut) {
    int all = 0, within = 0, open = 0;
    for (const int node : *cut.set) {
      inside_[node] = 1;
      if (of_.required_[node]) cut.sink = node;
    }
    for (const int node : *cut.set) {
      all += entering(node).size();
      open += node_column_[node] != kNone;
      for (const int column : entering(node)) within += inside_[tails_[column]];
    }
    const bool by_nodes = open + within < all - within;
    if (!by_nodes) add_node_term(cut.sink, true);
    for (const int node : *cut.set) {
      // Without branches, as no processor can guess which tails are inside.
      std::size_t end = terms_.size();
      terms_.resize(end + entering(node).size());
      for (const int column : entering(node)) {
        terms_[end] = 2 * column + by_nodes;
        end += inside_[tails_[column]] == by_nodes;
      }
      terms_.resize(end);
      if (by_nodes && node != cut.sink) add_node_term(node, false);
      if (by_nodes) shift_[node] += cut.multiplier;
    }
    for (const int node : *cut.set) inside_[node] = 0;
    end_row(cut.multiplier);
    of_.context_->spend(all + 4 * cut.set->size());
  }

  void add_arc_rows(int node) {
    for (const auto [head, arc] : graph_.leaving(node)) {
      if (arc_column_[arc] == kNone) continue;
      const int twin = graph_.twin[arc], back = twin == kNone ? kNone : arc_column_[twin];
      const double used = of_.arcs_[arc].value + (back == kNone ? 0 : *columns_[back].value);
      const bool slack =
          used < of_.nodes_[node].value - kArcSlack || (back == kNone && of_.required_[node]);
      if (slack && of_.arcs_[arc].multiplier == 0) continue;
      add_node_term(node, false);
      add_term(arc_column_[arc], true);
      add_term(back, true);
      end_row(of_.arcs_[arc].multiplier);
    }
  }

  void add_balance(int node) {
    if (graph_.is_terminal[node]) return;
    Node& state = of_.nodes_[node];
    double onward = 0;
    for (const OutArc& out : graph_.leaving(node)) onward += of_.arcs_[out.arc].value;
    if (state.multiplier == 0 && onward - state.value > kBalanceSlack) return;
    for (const OutArc& out : graph_.leaving(node)) add_term(arc_column_[out.arc], false);
    add_node_term(node, true);
    end_row(state.multiplier);
  }

  // Its dual is of no use afterwards, as pricing finds the best one.
  void add_equation(int node) {
    for (const int column : entering(node)) add_term(column, false);
    add_node_term(node, true);
    end_row(shift_[node] += of_.nodes_[node].level);
  }

  NodeRelaxation& of_;
  const Digraph& graph_;
  std::vector<int> arc_column_, node_column_, first_entering_, tails_;
  std::vector<Column> columns_;
  std::vector<int> terms_;  // twice the column, and 1 more if it counts negatively
  std::vector<Row> rows_;   // the sum of a row's terms is at least its `least`
  int least_ = 0, inequality_count_ = 0;
  std::vector<double> shift_;
  Flags inside_;
};

Cost NodeRelaxation::improve() {
  choose_active_arcs();
  ActiveLp(*this).iterate();
  price();
  return dual_.bound;
}

}  // namespace treemip::steiner
