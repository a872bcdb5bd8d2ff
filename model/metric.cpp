#include "model/metric.hpp"

#include "furlough/error.hpp"
#include "model/read/metric_names.hpp"

namespace furlough::model {

bool is_probability(const metric& asked) {
  switch (asked.subject) {
    case subject::blocking:
    case subject::utilization:
    case subject::state: return true;
    case subject::quantity: return false;
    default:
      return asked.statistic == statistic::pmf || asked.statistic == statistic::tail ||
             asked.statistic == statistic::cdf;
  }
}

std::vector<metric> parse_metrics(std::string_view text, const queue_model& queue) {
  try {
    return read::expand_metric(text, &queue, read::no_names());
  } catch (const read::mistake& found) {
    throw input_error(read::render(found));
  }
}

std::vector<metric> default_metrics(const queue_model& queue) {
  const auto* server = std::get_if<machine>(&queue.server);
  std::vector<metric> chosen{{.name = "in_system.mean", .subject = subject::in_system}};
  if (server) chosen.push_back({.name = "wait.mean", .subject = subject::wait});
  chosen.push_back({.name = "sojourn.mean", .subject = subject::sojourn});
  chosen.push_back({.name = "throughput", .subject = subject::throughput});
  if (server) {
    chosen.push_back({.name = "utilization", .subject = subject::utilization});
    for (int index = 0; index < std::ssize(server->states); ++index) {
      chosen.push_back(
          {.name = "state[" + server->states[index].name + "]", .subject = subject::state, .state = index});
    }
  }
  if (queue.capacity) chosen.push_back({.name = "blocking", .subject = subject::blocking});
  return chosen;
}

}  // namespace furlough::model
