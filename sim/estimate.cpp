#include "sim/estimate.hpp"

#include <algorithm>
#include <bit>
#include <boost/math/distributions/students_t.hpp>
#include <map>

#include "sim/delay_tally.hpp"
#include "sim/pooled_ratio.hpp"

namespace furlough::sim {
namespace {

/// Below this many independent clusters of events, an estimate is too skewed for Student's interval.
constexpr double many_events = 100;
/// No interval is narrower than this, relative, because times and sums are rounded.
constexpr double rounding = 1e-9;
/// How much longer the sides of an interval get where the central limit theorem fails.
constexpr double heavy_tail_stretch = 2.5;

interval around(double value, double lower, double upper) {
  return {lower, upper, std::max(value - lower, upper - value)};
}

std::vector<ratio> ratios_at(sample seen, std::size_t index) {
  std::vector<ratio> ratios;
  for (const observation* one : seen) ratios.push_back(one->ratios[index]);
  return ratios;
}

/// Moves the sums of squares to the mean of all, and makes up for that mean being an estimate.
void centre_on_common_mean(std::vector<ratio>& spreads) {
  ratio all;
  for (const ratio& one : spreads) all.merge_spread(one);
  const auto count = static_cast<double>(spreads.size());
  for (ratio& one : spreads)
    one.total += one.weight * std::pow(one.mean - all.mean, 2) * count / std::max(count - 1, 1.0);
}

/// How far above `value` a mean can lie whose variance is `dispersion` times itself, as a Poisson count's is.
double score_excess(double value, double dispersion, double t) {
  const double half = t * t * dispersion / 2;
  return half + std::sqrt(half) * std::sqrt(2 * value + half);
}

estimate estimate_ratio(sample seen, const std::vector<ratio>& ratios, bool probability, const estimation& how) {
  pooled_ratio pooled = pool(seen, ratios);
  double size = 0;
  for (const observation* one : seen) size += one->size;
  const double grain = how.cluster / size;

  // A probability near 1 is a rare event too: its complement.
  const bool mirrored = probability && pooled.value > 0.5;
  const double small = std::max(mirrored ? 1 - pooled.value : pooled.value, 0.0);
  const double error = pooled.standard_error;
  const bool few = probability ? small <= std::max(std::sqrt(many_events) * error, rounding * pooled.value)
                               : small == 0 && !how.may_be_negative;
  double dispersion = small > rounding * pooled.value && !how.may_be_negative ? error * (error / small) : 0;
  if (few) dispersion = std::max(dispersion, grain * (probability ? 1 : how.unit));

  estimate found{.few_events = few, .heavy_tailed = how.tail_index <= 2};
  if (how.control_variates && seen.size() >= 32 && small > 30 * error && error > rounding * small &&
      std::isinf(how.tail_index)) {
    const pooled_ratio controlled = pool(seen, ratios, true);
    found.controlled = controlled.degrees_of_freedom < pooled.degrees_of_freedom;
    pooled = controlled;
    // Where the controls explain nearly all, what is left may be a rare event that was not seen.
    pooled.standard_error = std::max(pooled.standard_error, grain * small / 2);
    dispersion = pooled.standard_error * (pooled.standard_error / small);
  }
  const double value = probability ? std::clamp(pooled.value, 0.0, 1.0) : pooled.value;
  const double stretch = found.heavy_tailed ? heavy_tail_stretch : 1;
  const double lowest = how.may_be_negative ? -INFINITY : 0, highest = probability ? 1 : INFINITY;
  const double least = error <= rounding * std::abs(value) ? std::max(how.end_effect, rounding) : rounding;
  found.value = value;
  found.bounds = [=](double alpha, bool cautious) {
    const double t = stretch * student_critical(alpha, pooled.degrees_of_freedom);
    const double plain = t * pooled.standard_error + least * std::abs(value);
    const double skewed = few || cautious ? std::max(plain, score_excess(small, dispersion, t)) : plain;
    return around(value, std::max(value - (mirrored ? skewed : plain), lowest),
                  std::min(value + (mirrored ? plain : skewed), highest));
  };
  return found;
}

/// The smallest x up to which the sketches together hold `count` values, by bisection on the bits of x.
double invert_sketches(sample seen, int kind, double count, sketch::reading how) {
  std::uint64_t low = 0, high = std::bit_cast<std::uint64_t>(std::numeric_limits<double>::max());
  while (low < high) {
    const std::uint64_t middle = low + (high - low) / 2;
    double below = 0;
    for (const observation* one : seen) below += one->sketches[kind].count_up_to(std::bit_cast<double>(middle), how);
    if (below >= count) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return std::bit_cast<double>(low);
}

// Woodruff (1952): an interval for the distribution function at the quantile, turned round.
estimate estimate_quantile(sample seen, int kind, double p, double count, const estimation& how) {
  const double value = invert_sketches(seen, kind, p * count * (1 - 1e-15), sketch::reading::interpolated);
  if (seen.size() < 2) return {.value = value};
  std::vector<ratio> shares;
  for (const observation* one : seen) {
    shares.push_back(
        {one->sketches[kind].count_up_to(value, sketch::reading::interpolated), one->sketches[kind].count()});
  }
  const pooled_ratio share = pool(seen, shares);
  const double error = std::max(share.standard_error, std::sqrt(p * (1 - p) / count));
  const double beyond = std::min(p, 1 - p);
  if (beyond < 8 * error) {
    return {
        .value = value, .reason = "too few delays lay beyond this quantile for an interval", .more_would_help = true};
  }
  const double stretch = how.tail_index <= 2 ? heavy_tail_stretch : 1;
  const auto bounds = [=](double alpha, bool) {
    const double reach = stretch * student_critical(alpha, share.degrees_of_freedom) * error;
    const double lower = invert_sketches(seen, kind, (p - reach) * count, sketch::reading::at_most);
    const double upper = invert_sketches(seen, kind, (p + reach) * count, sketch::reading::at_least);
    return around(value, lower * (1 - rounding), std::min(upper, 1e300) * (1 + rounding));
  };
  return {.value = value, .bounds = bounds, .heavy_tailed = how.tail_index <= 2};
}

}  // namespace

estimate estimate_metric(sample seen, std::size_t index, const model::metric& metric, const estimation& how) {
  if (how.tail_index <= 1) return {.reason = "infinite, because the tail of a Pareto law is too heavy for it"};
  std::vector<ratio> ratios = ratios_at(seen, index);
  double total = 0, weight = 0;
  if (metric.statistic == model::statistic::var) centre_on_common_mean(ratios);
  for (const ratio& one : ratios) total += one.total, weight += one.weight;
  const bool is_stay = metric.subject == model::subject::visit || metric.subject == model::subject::busy_period;
  if (weight <= 0) {
    return {.reason = is_stay ? "no such period began while the run measured" : "the run saw nothing to measure it on",
            .more_would_help = true};
  }
  if (!std::isfinite(total)) return {.reason = "its values overflowed; it may be infinite"};

  const bool transform = metric.statistic == model::statistic::pgf || metric.statistic == model::statistic::lst;
  const bool within_unit =
      metric.statistic == model::statistic::lst ? metric.argument >= 0 : metric.argument >= 0 && metric.argument <= 1;
  estimation adapted = how;
  adapted.may_be_negative |= metric.statistic == model::statistic::pgf && metric.argument < 0;
  estimate found;
  if (metric.statistic == model::statistic::quantile) {
    found = estimate_quantile(seen, *delay_index(metric), metric.argument, weight, how);
  } else if (seen.size() < 2) {
    found.value = total / weight;
  } else {
    found = estimate_ratio(seen, ratios, transform ? within_unit : model::is_probability(metric), adapted);
  }

  if (how.tail_index <= 1.5) {
    return {.value = found.value,
            .reason = "no interval can be trusted: with so heavy a Pareto tail, the estimate's variance is infinite"};
  }
  if (seen.size() < 2) return {.value = found.value, .reason = "an interval needs two replications or more"};
  if (is_stay && weight < 30) {
    return {.value = found.value, .reason = "too few such periods were seen for an interval", .more_would_help = true};
  }
  return found;
}

double batch_correlation(sample seen, std::size_t index) {
  const std::vector<ratio> ratios = ratios_at(seen, index);
  const double value = pool(seen, ratios).value;
  double squares = 0, products = 0, previous = 0;
  for (const ratio& one : ratios) {
    const double error = one.total - value * one.weight;
    squares += error * error + std::pow(rounding * one.total, 2);
    products += error * previous;
    previous = error;
  }
  return squares > 0 ? products / squares : 0;
}

double student_critical(double alpha, double degrees_of_freedom) {
  thread_local std::map<std::pair<double, double>, double> known;  // Boost takes many microseconds for one
  const auto [entry, is_new] = known.try_emplace({alpha, degrees_of_freedom});
  if (is_new) entry->second = quantile(complement(boost::math::students_t(degrees_of_freedom), alpha / 2));
  return entry->second;
}

}  // namespace furlough::sim
