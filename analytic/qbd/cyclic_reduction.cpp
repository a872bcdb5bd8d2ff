#include "analytic/qbd/cyclic_reduction.hpp"

#include <numeric>

#include "analytic/m_matrix.hpp"
#include "analytic/qbd/limits.hpp"

namespace furlough::analytic::qbd {
namespace {

/// Bounds on the probability that a long descent ends through each exit, wherever it began.
struct landing {
  std::vector<double> least, most;
};

landing landing_bounds(const matrix& descent) {
  landing bounds{std::vector<double>(descent.cols(), 1), std::vector<double>(descent.cols(), 0)};
  const std::vector<double> totals = row_sums(descent);
  for (int from = 0; from < descent.rows(); ++from) {
    if (totals[from] < 1e-250) continue;
    for (int exit = 0; exit < descent.cols(); ++exit) {
      const double share = descent(from, exit) / totals[from];
      bounds.least[exit] = std::min(bounds.least[exit], share);
      bounds.most[exit] = std::max(bounds.most[exit], share);
    }
  }
  return bounds;
}

/// Whether the paths that are not yet in `returns`, whose rates are `missing`, can be shared out among the exits
/// with no more than rounding error in any entry.
bool is_settled(const matrix& returns, const matrix& missing, const landing& bounds) {
  const double tolerance = rounding_unit(returns.rows());
  const std::vector<double> totals = row_sums(returns);
  for (int from = 0; from < returns.rows(); ++from)
    for (int exit = 0; exit < returns.cols(); ++exit) {
      const double known = returns(from, exit) + missing(from, 0) * bounds.least[exit];
      const double doubt = missing(from, 0) * (bounds.most[exit] - bounds.least[exit]);
      if (doubt > tolerance * (known > 0 ? known : totals[from] * epsilon)) return false;
    }
  return true;
}

}  // namespace

matrix return_rates(const level& repeating) {
  // After k steps, these are the blocks of the chain seen only at every 2^k-th level.
  matrix local = repeating.local.dense();
  matrix up = repeating.up.dense();
  matrix finish = repeating.finish.dense();
  const transitions& resume = repeating.resume;
  matrix returns(finish.rows(), finish.cols());

  for (int step = 0; step < 64; ++step) {
    const matrix rising = column_vector(row_sums(up));
    const matrix times = fundamental_matrix(local, row_sums(rising + column_vector(row_sums(finish))));
    const matrix descent = times * finish;
    const matrix up_and_back = up * descent;
    returns += up_and_back;

    const matrix missing = up * (times * rising);
    const landing bounds = landing_bounds(descent);
    if (is_settled(returns, missing, bounds)) {
      const double total = std::accumulate(bounds.least.begin(), bounds.least.end(), 0.0);
      return total > 0 ? returns + missing * (row_vector(bounds.least) / total) : returns;
    }

    const matrix ascent = step == 0 ? times * repeating.up : times * up;
    local += up_and_back * resume;
    local += finish * (resume * ascent);
    finish = finish * (resume * descent);
    up = step == 0 ? repeating.up * ascent : up * ascent;
  }
  throw cannot_solve("cyclic reduction did not converge");
}

}  // namespace furlough::analytic::qbd
