#include "analytic/ozawa/passage.hpp"

#include <vector>

namespace furlough::analytic::ozawa {
namespace {

/// Adds `factor` times row `from` to row `to`, in the columns from `begin` up to `end`.
void add_row(matrix& a, int to, int from, double factor, int begin, int end) {
  double* target = &a(to, 0);
  const double* source = &a(from, 0);
  for (int col = begin; col < end; ++col) target[col] += factor * source[col];
}

/// The mean times spent in each state of a chain that moves at `rates` (whose diagonal is not read) until it leaves
/// at `exits`: the inverse of minus its generator.
matrix times_before_exit(matrix rates, matrix exits) {
  const int size = rates.rows();
  matrix times = identity(size);
  std::vector<double> pivots(size);
  for (int k = 0; k < size; ++k) {
    pivots[k] = exits(k, 0);
    for (int j = k + 1; j < size; ++j) pivots[k] += rates(k, j);
    if (!(pivots[k] > 0)) throw cannot_solve("the queue can stay at one length for ever");
    for (int i = k + 1; i < size; ++i) {
      const double factor = rates(i, k) / pivots[k];
      if (factor == 0) continue;
      add_row(rates, i, k, factor, k + 1, size);
      add_row(times, i, k, factor, 0, k + 1);
      exits(i, 0) += factor * exits(k, 0);
    }
  }
  for (int k = size - 1; k >= 0; --k) {
    for (int j = k + 1; j < size; ++j) {
      if (rates(k, j) != 0) add_row(times, k, j, rates(k, j), 0, size);
    }
    for (int j = 0; j < size; ++j) times(k, j) /= pivots[k];
  }
  return times;
}

}  // namespace

passage passage_down(const level_rates& rates, const matrix& leak) {
  const matrix e = ones(leak.rows());
  const matrix stay = times_before_exit(rates.local, rates.up * e + rates.down * e + leak);
  if (norm(rates.down) == 0) return {stay, rates.down};

  // After step i these are the chances that the process first rises 2^i levels, falls as many, or is stopped.
  matrix rise = stay * rates.up, fall = stay * rates.down, stop = stay * leak;
  matrix G = fall, stopped = stop, still_rising = rise;
  for (int step = 0; norm(still_rising) > 1e-40; ++step) {
    if (step == 64) throw cannot_solve("the load is too close to 1 to be resolved");
    const matrix rise_twice = rise * rise, fall_twice = fall * fall;
    stop += rise * stop + fall * stop;
    const matrix returns = times_before_exit(rise * fall + fall * rise, rise_twice * e + fall_twice * e + stop);
    rise = returns * rise_twice;
    fall = returns * fall_twice;
    stop = returns * stop;
    G += still_rising * fall;
    stopped += still_rising * stop;
    still_rising = still_rising * rise;
  }
  return {times_before_exit(rates.local + rates.up * G, rates.down * e + leak + rates.up * stopped), G};
}

}  // namespace furlough::analytic::ozawa
