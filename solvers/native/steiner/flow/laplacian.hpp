// The weighted Laplacian of a graph whose last node, the root, is grounded. It is factorised as
// L D L^T. For the nodes that are not eliminated, a diagonal stands in that is no smaller than
// their Schur complement. So the product is never below the Laplacian, which is all that ADMM needs
// of it.
#pragma once

#include "steiner/flow/ordering.hpp"

namespace treemip::steiner {

// Where a triangular factor has entries, by rows or by columns.
struct Pattern {
  std::vector<int> first, index;
};

class Laplacian {
 public:
  // The edges that avoid the root have their lower end first, and come in the order of those.
  Laplacian(int node_count, const std::vector<Ends>& edges, int eliminated);

  // If the solve is stopped meanwhile, the factors are of no use.
  void factorise(const std::vector<Ends>& edges, const std::vector<double>& weights,
                 Context& context);

  Pattern columns;
  std::vector<float> values;            // negated, so none is negative
  std::vector<float> inverse_diagonal;  // zero at the root

 private:
  Pattern rows_;
  std::vector<int> entry_in_column_;  // of each entry of the rows
  int eliminated_;
};

}  // namespace treemip::steiner
