#pragma once
// Results made by hand, so that the reports can be tested on any outcome.

#include <string>

#include "furlough/results.hpp"

namespace furlough::report::examples {

inline metric_result compared(std::string name, double exact, double estimate, verdict outcome = verdict::agree) {
  return {.name = std::move(name),
          .exact = exact,
          .solver = "qbd",
          .solvers = {{"qbd", exact, 1e-14}},
          .estimate = estimate,
          .interval = interval{estimate * 0.99, estimate * 1.01, estimate * 0.01},
          .verdict = outcome};
}

/// M/M/1's mean queue at `count` loads, evenly spread below 1.
inline results load_sweep(int count, const std::string& file = "queue.toml") {
  results all;
  for (int index = 1; index <= count; ++index) {
    const double load = index / (count + 1.0);
    all.points.push_back(
        {.file = file,
         .params = {{"rho", load}},
         .swept = {"rho"},
         .load = load,
         .stable = true,
         .run =
             run_summary{
                 .seed = 1, .replications = 8, .customers = 1000, .warmup = 250, .confidence = 0.95, .tolerance = 0.01},
         .metrics = {compared("in_system.mean", load / (1 - load), load / (1 - load))}});
  }
  return all;
}

/// Claims at each point that the mean queue is the load, which it is not.
inline void add_wrong_formula(results& all, claim_verdict expect) {
  for (result& point : all.points) {
    point.claims.push_back({.label = "Theorem 1",
                            .metric = "in_system.mean",
                            .claimed = point.params[0].second,
                            .verdict = claim_verdict::refuted,
                            .expect = expect,
                            .expected = expect == claim_verdict::refuted,
                            .truth = point.metrics[0].exact,
                            .judged_by = "qbd",
                            .number = 1});
  }
}

inline int occurrences(const std::string& text, const std::string& word) {
  int count = 0;
  for (auto at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) ++count;
  return count;
}

}  // namespace furlough::report::examples
