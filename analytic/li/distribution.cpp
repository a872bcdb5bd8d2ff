#include "analytic/li/distribution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analytic/linear_algebra.hpp"
#include "analytic/quantities.hpp"

namespace furlough::analytic::li {
namespace {

/// What is lost to underflow is far below this.
constexpr double least_probability = 1e-280;

/// The most terms of a series, so that an expansion takes a second or two at worst: products cost their square.
std::size_t most_terms(const parameters& given) {
  const double passes = given.S_b.passes() + (given.S_v ? 3 * given.S_v->passes() : 0);
  return static_cast<std::size_t>(std::min(16384.0, 2e8 / passes));
}

}  // namespace

answer distribution::rounded(double value, double terms) const {
  return {value, of_.rounding * (of_.condition + terms) * std::abs(value) + least_probability};
}

bool distribution::reach(long long k, double negligible) {
  const std::size_t most = most_terms(of_.given);
  for (std::size_t size = expanded_.f.terms.size(); static_cast<long long>(size) <= k;) {
    if (size > 0 && scale() * expanded_.tail[size - 1] < negligible) return false;
    if (size >= most) throw cannot_solve(fmt::format("its series would need more than {} terms", most));
    size = std::min(most, std::max<std::size_t>(16, 2 * size));
    expanded_ = of_.expand(which_, in_customers_ ? of_.in_customers(size) : transforms::in_slots(size));
  }
  return true;
}

answer distribution::moment(bool variance) const {
  const series tail = of_.expand(which_, {1, scale(), 2}).tail;
  const double mean = scale() * tail[0];
  if (!variance) return rounded(mean);
  const double square = 2 * scale() * tail[1] + mean;
  return {square - mean * mean, 2 * rounded(square + mean * mean).error};
}

answer distribution::generating_function(double z) const {
  if (std::abs(z) > 1) return {.reason = "it gives generating functions from -1 to 1 only"};
  const double u = in_customers_ ? 1 - scale() + scale() * z : z;
  const double value = of_.expand(which_, {u}).f[0];
  return {value, rounded(z < 0 ? 1 : value).error};
}

answer distribution::joint(long long k, int j) {
  if (!reach(k, least_probability)) return rounded(0);
  if (static_cast<long long>(recursion_.size()) <= k) recursion_ = of_.ramaswami(expanded_.f.terms.size());
  return rounded(recursion_[k][j], static_cast<double>(k));
}

answer distribution::probability(long long k, bool tail) {
  if (tail && k == 0) return {1.0};
  if (!reach(k, least_probability)) return rounded(0);
  answer found = rounded(tail ? scale() * expanded_.tail[k - 1] : expanded_.f[k], static_cast<double>(k));
  if (!tail && which_ == variable::sojourn) {  // the paper's two routes; their gap counts as error
    found.error += std::abs(*joint(k, 0).value + *joint(k, 1).value - *found.value);
  }
  return found;
}

answer distribution::cdf(double x) {
  if (x < 0) return {0.0};
  const auto k = static_cast<long long>(std::min(x * (1 + 1e-14), 1e18));
  if (!reach(k, 1e-17)) return rounded(1);
  const double below = std::accumulate(expanded_.f.terms.begin(), expanded_.f.terms.begin() + k + 1, 0.0);
  return rounded(std::min(1.0, below), static_cast<double>(k));
}

answer distribution::quantile(double p) {
  if (!(p < 1)) return {.reason = "infinite, because delays have no upper bound"};
  // The first k with P(delay > k) ≤ 1 − p, if that probability is taken to be off by `side` times its error.
  const auto first = [&](double side) {
    for (long long k = 0;; ++k) {
      reach(k, 0);
      const answer beyond = rounded(expanded_.tail[k], static_cast<double>(k));
      if (*beyond.value + side * (beyond.error + 2e-16) <= 1 - p) return static_cast<double>(k);
    }
  };
  const double lowest = first(-1);
  return {lowest, first(1) - lowest};
}

answer distribution::statistic(model::statistic which, double argument) {
  switch (which) {
    case model::statistic::mean: return moment(false);
    case model::statistic::var: return moment(true);
    case model::statistic::pmf: return probability(whole_index(argument, 0), false);
    case model::statistic::tail: return probability(whole_index(argument, 0), true);
    case model::statistic::pgf: return generating_function(argument);
    case model::statistic::cdf: return cdf(argument);
    case model::statistic::quantile: return quantile(argument);
    case model::statistic::lst: return generating_function(std::exp(-argument));
  }
  return {};
}

}  // namespace furlough::analytic::li
