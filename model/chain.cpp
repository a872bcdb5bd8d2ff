#include "model/chain.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <functional>
#include <numeric>

namespace furlough::model {

std::vector<std::vector<int>> closed_classes(const matrix& rates) {
  // A search over the reversed edges, from each node not yet seen, starts last from a node of a closed class.
  const int size = rates.rows();
  const auto search = [&](int from, bool backwards, std::vector<bool>& seen) {
    std::vector<int> found{from};
    seen[from] = true;
    for (std::size_t next = 0; next < found.size(); ++next) {
      for (int other = 0; other < size; ++other) {
        if (seen[other] || !((backwards ? rates(other, found[next]) : rates(found[next], other)) > 0)) continue;
        seen[other] = true;
        found.push_back(other);
      }
    }
    return found;
  };
  std::vector<int> starts;
  std::vector<bool> seen(size);
  for (int node = 0; node < size; ++node) {
    if (seen[node]) continue;
    starts.push_back(node);
    search(node, true, seen);
  }
  std::vector<std::vector<int>> classes;
  std::vector<bool> leads_to_a_class(size);
  std::vector<bool> in_a_class(size);
  for (auto start = starts.rbegin(); start != starts.rend(); ++start) {
    if (leads_to_a_class[*start]) continue;
    search(*start, true, leads_to_a_class);
    classes.push_back(search(*start, false, in_a_class));
    std::sort(classes.back().begin(), classes.back().end());
  }
  std::sort(classes.begin(), classes.end());
  return classes;
}

std::vector<double> stationary_distribution(const matrix& generator) {
  const std::vector<int> members = closed_classes(generator).front();
  const int size = static_cast<int>(members.size());
  Eigen::MatrixXd rates(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) rates(i, j) = generator(members[i], members[j]);
  }
  for (int last = size - 1; last > 0; --last) {
    rates.col(last).head(last) /= rates.row(last).head(last).sum();
    for (int j = 0; j < last; ++j) {
      if (rates(last, j) != 0) rates.col(j).head(last) += rates(last, j) * rates.col(last).head(last);
    }
  }
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(size);
  for (int j = 1; j < size; ++j) {
    weights(j) = weights.head(j).dot(rates.col(j).head(j));
    weights.head(j + 1) /= weights.head(j + 1).sum();
  }
  std::vector<double> distribution(generator.rows());
  for (int i = 0; i < size; ++i) distribution[members[i]] = weights(i);
  return distribution;
}

matrix solve_linear(const matrix& A, const matrix& B) {
  using by_rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::MatrixXd left = Eigen::Map<const by_rows>(A.data(), A.rows(), A.cols());
  const Eigen::MatrixXd right = Eigen::Map<const by_rows>(B.data(), B.rows(), B.cols());
  const Eigen::MatrixXd solution = left.partialPivLu().solve(right);
  matrix X(B.rows(), B.cols());
  Eigen::Map<by_rows>(X.data(), X.rows(), X.cols()) = solution;
  return X;
}

matrix sum_of(const std::vector<matrix>& terms) {
  matrix total(terms.front().rows(), terms.front().cols());
  const int entries = total.rows() * total.cols();
  for (const matrix& term : terms) {
    std::transform(term.data(), term.data() + entries, total.data(), total.data(), std::plus<>());
  }
  return total;
}

double row_sum(const matrix& of, int row) {
  const double* first = of.data() + static_cast<std::size_t>(row) * of.cols();
  return std::accumulate(first, first + of.cols(), 0.0);
}

}  // namespace furlough::model
