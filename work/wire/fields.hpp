#pragma once
// Every field of everything that is sent or stored, in the order in which it is written.
//
// IF THIS FILE NO LONGER COMPILES, a struct or an enum below has gained or lost a member. List it here, and raise
// work::engine_version: stored outcomes and fingerprints are no longer those of this build.

#include <concepts>
#include <type_traits>

#include "work/task.hpp"

namespace furlough::work::wire {

// A structured binding must name every member, so none can be forgotten.
#define FURLOUGH_FIELDS(type, ...)                        \
  template <class Value, class Visitor>                   \
  requires std::same_as<std::remove_const_t<Value>, type> \
  void visit_fields(Value& whole, Visitor& visit) {       \
    auto& [__VA_ARGS__] = whole;                          \
    visit.each(__VA_ARGS__);                              \
  }

FURLOUGH_FIELDS(model::exponential, rate)
FURLOUGH_FIELDS(model::deterministic, value)
FURLOUGH_FIELDS(model::erlang, phases, phase_rate)
FURLOUGH_FIELDS(model::hyperexponential, probs, rates)
FURLOUGH_FIELDS(model::phase_type, alpha, S)
FURLOUGH_FIELDS(model::gamma, shape, scale)
FURLOUGH_FIELDS(model::weibull, shape, scale)
FURLOUGH_FIELDS(model::lognormal, mu, sigma)
FURLOUGH_FIELDS(model::pareto, shape, min)
FURLOUGH_FIELDS(model::uniform, min, max)
FURLOUGH_FIELDS(model::table, values, probs)
FURLOUGH_FIELDS(model::geometric, p)
FURLOUGH_FIELDS(model::negative_binomial, r, p)
FURLOUGH_FIELDS(model::empirical, values, file)

FURLOUGH_FIELDS(model::renewal, interarrival)
FURLOUGH_FIELDS(model::markovian_arrivals, D)
FURLOUGH_FIELDS(model::trace::epochs, gaps, sizes)
FURLOUGH_FIELDS(model::trace, data, file)
FURLOUGH_FIELDS(model::arrival_process, timing, batch)

FURLOUGH_FIELDS(model::condition, low, high, negated)
FURLOUGH_FIELDS(model::rule, when, probability, to, restart)
FURLOUGH_FIELDS(model::state, name, speed, service, timer, on_arrival, on_departure, on_timer)
FURLOUGH_FIELDS(model::machine, states, start, start_with_backlog, backlog)
FURLOUGH_FIELDS(model::msp, S, T, U, S_empty, T_empty, U_empty, secondary)
FURLOUGH_FIELDS(model::vacation, multiple, duration, delay, speed, service, restart, interrupt)
FURLOUGH_FIELDS(model::breaks, probability, durations, listed)
FURLOUGH_FIELDS(model::policy, service, first, vacation, threshold, setup, breaks)
FURLOUGH_FIELDS(model::breakdown, up, down)
FURLOUGH_FIELDS(model::priority_class, interarrival, service)
FURLOUGH_FIELDS(model::queue_model, arrivals, server, policy, capacity, overflow, breakdown, priority, ties,
                initial_customers, initial_batch)
FURLOUGH_FIELDS(model::metric, name, subject, statistic, argument, state, time, quantity, indices)

FURLOUGH_FIELDS(sim::threshold, customers, factor)
FURLOUGH_FIELDS(sim::ratio, total, weight, mean)
FURLOUGH_FIELDS(sim::sketch::bucket, min, max, count_so_far)
FURLOUGH_FIELDS(sim::sketch, buckets)
FURLOUGH_FIELDS(sim::observation, size, customers, stranded, ratios, controls, sketches)

FURLOUGH_FIELDS(analytic::answer, value, error, reason)
FURLOUGH_FIELDS(analytic::named_answer, name, value, error)
FURLOUGH_FIELDS(analytic::solution, answers, quantities)

FURLOUGH_FIELDS(subject, queue, metrics, seed, solver, thresholds)
FURLOUGH_FIELDS(task_spec, kind, stream, index, warmup, length, windows, start)
FURLOUGH_FIELDS(outcome, observations, bins, thresholds, solution, failure, cut_short)

#undef FURLOUGH_FIELDS

// These two are written by other means: a matrix through its accessors, and a task by whoever sends it.
static_assert(sizeof(model::matrix) == 2 * sizeof(int) + sizeof(std::vector<double>));
static_assert(sizeof(task) == sizeof(task::about) + sizeof(task::spec) + sizeof(task::deadline));

// An enum is written as its number, and only these are read.
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
// clang-format off
constexpr bool is_known(model::event value) {
  using enum model::event;
  switch (value) { case departure: case timer: case arrival: return true; }
  return false;
}
constexpr bool is_known(model::overflow value) {
  using enum model::overflow;
  switch (value) { case admit_part: case reject_batch: return true; }
  return false;
}
constexpr bool is_known(model::subject value) {
  using enum model::subject;
  switch (value) {
    case in_system: case at_arrival: case at_departure: case wait: case final_wait: case sojourn: case blocking:
    case throughput: case utilization: case state: case visit: case busy_period: case priority_in_system:
    case priority_sojourn: case quantity: return true;
  }
  return false;
}
constexpr bool is_known(model::statistic value) {
  using enum model::statistic;
  switch (value) { case mean: case var: case pmf: case tail: case pgf: case cdf: case quantile: case lst: return true; }
  return false;
}
constexpr bool is_known(job value) {
  using enum job;
  switch (value) {
    case solve: case pilot: case steady: case transient: case backlog: case thresholds: case splitting: return true;
  }
  return false;
}
// clang-format on
#pragma GCC diagnostic pop

}  // namespace furlough::work::wire
