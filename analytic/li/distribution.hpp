#pragma once

#include <array>
#include <vector>

#include "analytic/li/transforms.hpp"
#include "analytic/solver.hpp"

namespace furlough::analytic::li {

/// The statistics of one variable, counted in customers or in slots, from its generating function. The series is
/// expanded only as far as it is asked for, and a statistic that would take too many terms throws cannot_solve.
class distribution {
 public:
  distribution(const transforms& of, variable which, bool in_customers)
      : of_(of), which_(which), in_customers_(in_customers) {}

  answer statistic(model::statistic which, double argument);

  /// π_kj by Ramaswami's recursion. Only for the queue length.
  answer joint(long long k, int j);

 private:
  [[nodiscard]] double scale() const { return in_customers_ ? of_.given.lambda : 1; }
  [[nodiscard]] answer rounded(double value, double terms = 0) const;
  [[nodiscard]] answer moment(bool variance) const;
  [[nodiscard]] answer generating_function(double z) const;
  answer probability(long long k, bool tail);
  answer cdf(double x);
  answer quantile(double p);

  /// Expands up to the term k. False if the tail is below `negligible` before that.
  bool reach(long long k, double negligible);

  const transforms& of_;
  variable which_;
  bool in_customers_;
  with_tail expanded_;
  std::vector<std::array<double, 2>> recursion_;
};

}  // namespace furlough::analytic::li
