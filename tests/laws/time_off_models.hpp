#pragma once
// Pieces of model files for the tests of the solvers keilson-servi and kempa.

#include "tests/paper_checks.hpp"

namespace furlough::paper_checks {

inline std::string exponential_of_mean(double mean) {
  return fmt::format("{{ dist = 'exponential', mean = {} }}", mean);
}
inline std::string fixed_at(double value) { return fmt::format("{{ dist = 'deterministic', value = {} }}", value); }

/// Poisson arrivals and a service law. Further keys of [service] may follow.
inline std::string poisson_queue(double rate, const std::string& service, const std::string& batch = "") {
  return fmt::format("[arrivals]\ninterarrival = {{ dist = 'exponential', rate = {} }}\n{}\n[service]\nduration = {}\n",
                     rate, batch.empty() ? "" : "batch = " + batch, service);
}

inline std::string vacation_of(const std::string& policy, const std::string& duration, const std::string& delay = "") {
  return fmt::format("[vacation]\npolicy = '{}'\nduration = {}\n{}\n", policy, duration,
                     delay.empty() ? "" : "delay = " + delay);
}

/// Any mix of vacation, delay, threshold and setup, with phase-type laws.
struct random_time_off {
  explicit random_time_off(random_parts& random) : threshold(random.up_to(2) == 1 ? 1 : random.up_to(4)) {
    const int kind = random.up_to(3);  // none, single or multiple
    if (kind < 3) states.emplace_back("idle");
    if (kind > 1) {
      const std::string delay = random.up_to(2) == 1 ? random.phase_type(1) : "";
      text = vacation_of(kind == 2 ? "single" : "multiple", random.phase_type(2), delay);
      states.emplace_back("vacation");
      if (!delay.empty()) states.emplace_back("linger");
    }
    text += fmt::format("[setup]\nthreshold = {}\n", threshold);
    if (random.up_to(2) == 1) {
      text += "duration = " + random.phase_type(0.7) + "\n";
      states.emplace_back("setup");
    }
  }

  int threshold;
  std::string text;
  names states = {"busy"};
};

/// Steady-state metrics of the queue's length and flow, and the mean delays.
inline names queue_metrics() {
  return {"in_system.mean",        "in_system.var",   "in_system.pmf[0..1]", "in_system.tail[1]",
          "in_system.pgf[0.4]",    "at_arrival.mean", "at_departure.var",    "at_departure.pmf[0..1]",
          "at_departure.pgf[0.4]", "wait.mean",       "sojourn.mean",        "throughput",
          "utilization",           "busy_period.mean"};
}

inline names delay_metrics() {
  return {"wait.var", "wait.lst[0.5]", "wait.cdf[1.5]", "sojourn.var", "sojourn.lst[0.5]", "sojourn.quantile[0.9]"};
}

}  // namespace furlough::paper_checks
