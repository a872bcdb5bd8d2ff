#include "validate/growth.hpp"

#include "validate/backlog_runs.hpp"
#include "validate/judge.hpp"

namespace furlough::validation {

metric_result growth_rate(work::ledger& book, const std::string& name, const model::queue_model& queue,
                          const load_assessment& load, command what, const settings& chosen, const comparison& rules) {
  metric_result rate{.name = "growth_rate"};
  if (queue.capacity) {
    rate.reason = "the ordinary class is bounded by its capacity; it is the priority class that grows";
    return rate;
  }
  const double arrivals = model::customer_rate(queue.arrivals);
  const double error = 1e-9 * arrivals;
  if (what != command::simulate && load.exact_clearing_rate) {
    rate.exact = arrivals - *load.exact_clearing_rate;
    rate.solver = "drift";
    rate.solvers = {{rate.solver, *rate.exact, error}};
  } else if (what != command::simulate) {
    rate.reason = "the drift has no exact value for this model";
  }
  if (what == command::solve) return rate;

  // A rate near 0 is measured against the arrival rate, as a small probability is against 1.
  const auto scale = [&](double value) { return std::max(std::abs(value), 0.1 * arrivals); };
  const reference drift{rate.exact.value_or(0), error, chosen.tolerance * scale(rate.exact.value_or(0))};
  backlog_runs backlog = slowest_backlog(book, name, queue, chosen.seed, {.with_growth = true});
  series& runs = backlog.runs;
  runs.max_customers = std::min(runs.max_customers, chosen.max_customers);
  if (chosen.fixed_budget()) runs.grows = series::growth::none;
  constexpr std::size_t growth = backlog_runs::growth;
  const findings found = observe_until(book, runs, [&](std::size_t metric, const sim::estimate& seen) {
    if (metric != growth || !seen.bounds) return 0.0;
    if (rate.exact) return rules.shortfall(seen, drift);
    const double wanted = chosen.precision().value_or(1) * scale(*seen.value);
    return std::pow(seen.bounds(1 - chosen.confidence, false).half_width / wanted, 2);
  });
  report_estimate(found.estimates[growth], chosen.confidence, rate);
  if (what == command::validate) rate.verdict = verdict::inconclusive;
  if (const sim::estimate cleared = backlog.clearing_rate(found); !cleared.bounds) {
    rate.interval.reset();
    rate.reason = cleared.reason;
    return rate;
  }
  if (what != command::validate) return rate;

  if (rate.exact) {
    judge referee(book, runs, found, rules);
    const judgement decision = referee.compare(growth, drift);
    if (decision.decided_by != nullptr) report_estimate(*decision.decided_by, chosen.confidence, rate);
    rate.verdict = decision.outcome;
    rate.reason = decision.reason;
    rate.customers_needed = decision.customers_needed;
  }
  return rate;
}

}  // namespace furlough::validation
