#include "validate/load.hpp"

#include <fmt/core.h>

#include <cmath>

#include "analytic/load.hpp"
#include "sim/backlog.hpp"
#include "sim/warmup.hpp"
#include "validate/workplace.hpp"

namespace furlough::validation {
namespace {

/// The chance of calling a simulated load wrongly, at each look.
constexpr double miscall = 1e-6;

void simulate_load(work::ledger& book, const std::string& name, const model::queue_model& queue, std::uint64_t seed,
                   load_assessment& found) {
  const double arrivals = model::customer_rate(queue.arrivals);
  const auto shortfall = [&](std::size_t metric, const sim::estimate& rate) {
    if (metric != 0 || !rate.bounds || queue.capacity) return 0.0;
    return std::pow(rate.bounds(miscall, false).half_width / std::abs(*rate.value - arrivals), 2);
  };
  series runs = slowest_backlog(book, name, queue, seed);
  const findings seen = observe_until(book, runs, shortfall);
  const sim::estimate& rate = seen.estimates[0];
  if (rate.value) found.load = arrivals / *rate.value;
  if (!rate.bounds) {
    found.reason = "the load has no exact value and could not be simulated: " + rate.reason;
    return;
  }
  const interval rates = rate.bounds(0.05, false);
  found.load_interval = {arrivals / rates.upper, arrivals / rates.lower, arrivals / rates.lower - *found.load};
  if (shortfall(0, rate) <= 1) {
    found.stable = *found.load < 1;
  } else {
    found.reason =
        fmt::format("too close to call: the load has no exact value, and simulation puts it at {:.6f} ± {:.1g}",
                    *found.load, found.load_interval->half_width);
  }
}

}  // namespace

double priority_load(const model::queue_model& queue) {
  if (!queue.priority) return 0;
  const double stretch =
      queue.breakdown ? 1 + model::mean(queue.breakdown->down) / model::mean(queue.breakdown->up) : 1;
  return stretch * model::mean(queue.priority->service) / model::mean(queue.priority->interarrival);
}

series slowest_backlog(work::ledger& book, const std::string& name, const model::queue_model& queue,
                       std::uint64_t seed) {
  const auto about = book.about(name + " backlog", [&] {
    return work::subject{queue, std::vector<model::metric>(2), seed};
  });
  // Each run spans many times the slowest thing that the model shows.
  const std::int64_t events = std::clamp<std::int64_t>(64 * sim::shortest_bin(queue), 1 << 15, 1 << 23);
  series runs{.about = about,
              .first = {.kind = work::job::backlog, .length = events},
              .grows = series::growth::more_and_longer,
              .max_customers = 2e8,
              .how = {{.unit = model::customer_rate(queue.arrivals)}, {.may_be_negative = true}}};
  const std::vector<int> starts = sim::backlog_starts(queue);
  int slowest = starts.front();
  double slowest_rate = INFINITY;
  for (std::size_t i = 0; starts.size() > 1 && i < starts.size(); ++i) {
    runs.first.start = starts[i];
    const double rate = observe(book, runs).estimates[0].value.value_or(0);
    if (rate < slowest_rate) slowest = starts[i], slowest_rate = rate;
  }
  runs.first.start = slowest;
  return runs;
}

load_assessment assess_load(work::ledger& book, const std::string& name, const model::queue_model& queue,
                            std::uint64_t seed) {
  load_assessment found;
  if (queue.priority) found.priority_load = priority_load(queue);
  if (priority_load(queue) >= 1 - load_rounding) {
    return {.load = INFINITY,
            .exact_clearing_rate = 0,
            .priority_load = found.priority_load,
            .stable = false,
            .reason = fmt::format("no steady state: the priority class alone has load {:.6g}", *found.priority_load)};
  }
  found.exact_clearing_rate = analytic::clearing_rate(queue);
  if (found.exact_clearing_rate) {
    found.load = model::customer_rate(queue.arrivals) / *found.exact_clearing_rate;
    found.stable = *found.load < 1 - load_rounding;
  } else {
    simulate_load(book, name, queue, seed, found);
  }
  if (queue.capacity) {
    found.stable = true;
    found.reason.clear();
  } else if (found.stable == false) {
    found.reason = std::isinf(*found.load)
                       ? "no steady state: under a long backlog the server completes nothing"
                       : fmt::format("no steady state: the load is {:.6g}, and must be below 1", *found.load);
  }
  return found;
}

load_assessment assess_load(const model::queue_model& queue, std::uint64_t seed) {
  load_assessment found;
  run_experiments({}, {}, nullptr, 1, 1,
                  [&](std::size_t, work::ledger& book) { found = assess_load(book, "", queue, seed); });
  return found;
}

}  // namespace furlough::validation
