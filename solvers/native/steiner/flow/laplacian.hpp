// The weighted Laplacian of a graph whose last node, the root, is grounded. It is factorised as
// L D L^T. For the nodes that are not eliminated, a diagonal stands in that is no smaller than
// their Schur complement. So the product is never below the Laplacian, which is all that ADMM needs
// of it.
#pragma once

#include "steiner/flow/ordering.hpp"

namespace treemip::steiner {

// A triangular factor, by rows or by columns. Its entries are negated, so none is negative.
struct Triangle {
  std::vector<int> first, index;
  std::vector<float> value;
};

class Laplacian {
 public:
  // The edges that avoid the root have their lower end first, and come in the order of those.
  Laplacian(int node_count, const std::vector<Ends>& edges, int eliminated);

  void factorise(const std::vector<Ends>& edges, const std::vector<double>& weights,
                 Context& context);

  Triangle rows, columns;
  std::vector<float> inverse_diagonal;  // zero at the root

 private:
  std::vector<int> entry_in_column_;  // of each entry of `rows`
  int eliminated_;
  std::int64_t work_ = 0;
};

}  // namespace treemip::steiner
