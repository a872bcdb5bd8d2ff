#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <string>

#include "furlough/furlough.hpp"

namespace stability_test {

using namespace furlough;

inline std::string exponential(const std::string& rate) {
  return R"({ dist = "exponential", rate = ")" + rate + "\" }";
}
inline std::string fixed(const std::string& value) { return R"({ dist = "deterministic", value = ")" + value + "\" }"; }

/// A model with Poisson arrivals and one param, x.
inline model_file queue_of(const std::string& rate, const std::string& service, const std::string& more = "") {
  return model_file::parse("params.x = 1\narrivals.interarrival = " + exponential(rate) +
                           "\nservice.duration = " + service + "\n" + more);
}
inline model_file mm1(const std::string& rate, const std::string& more = "") {
  return queue_of(rate, exponential("1"), more);
}

/// The server never stops, but every interruption starts the service anew.
inline std::string restarts_at(const std::string& rate) {
  return "[server]\nstart = \"working\"\n[server.states.working]\ntimer = " + exponential(rate) +
         "\non_timer = [{ to = \"working\", restart = true }]\n";
}

/// Enough for a boundary, and too little for more than the first rung.
inline options quick() { return {.run = {.max_customers = 20'000'000}, .threads = 1}; }

inline results study(const model_file& file, double from, double to, const options& chosen = quick()) {
  return stability(file, {"x", from, to}, chosen);
}
inline const stability_study& found_in(const results& all) { return all.points.at(0).stability.value(); }

inline bool says(const std::string& text, const std::string& words) { return text.find(words) != std::string::npos; }

/// Within two half-widths, which is four standard errors.
inline bool is_near(const metric_result& value, double truth) {
  return value.interval && std::abs(*value.estimate - truth) <= 2 * value.interval->half_width;
}

}  // namespace stability_test
