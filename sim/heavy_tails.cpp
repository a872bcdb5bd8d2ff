#include "sim/heavy_tails.hpp"

#include <algorithm>

#include "sim/delay_tally.hpp"
#include "sim/queue_state.hpp"

namespace furlough::sim {
namespace {

double shape_of(const model::law& law) {
  const auto* pareto = std::get_if<model::pareto>(&law);
  return pareto != nullptr ? pareto->shape : never;
}

/// Whether a rule leaves the state, or discards its work, however long the queue has grown.
bool cuts_short(const std::vector<model::rule>& rules, bool must_restart) {
  return std::ranges::any_of(rules, [&](const model::rule& rule) {
    return rule.probability > 0 && rule.when.holds(model::endless) && (rule.restart || !must_restart);
  });
}

/// The smallest shapes among the durations during which customers pile up, and among the others.
struct heaviest {
  double holding = never, passing = never;
};

heaviest heaviest_laws(const model::queue_model& queue) {
  heaviest found;
  const auto add = [&](const model::law& law, bool holds) {
    double& shape = holds ? found.holding : found.passing;
    shape = std::min(shape, shape_of(law));
  };
  if (const auto* renewal = std::get_if<model::renewal>(&queue.arrivals.timing)) add(renewal->interarrival, false);
  if (queue.breakdown) add(queue.breakdown->up, false), add(queue.breakdown->down, true);
  if (queue.priority) add(queue.priority->interarrival, false), add(queue.priority->service, true);
  const auto* machine = std::get_if<model::machine>(&queue.server);
  if (machine == nullptr) return found;
  for (const auto& state : machine->states) {
    const bool serves = state.speed > 0;
    const bool restarted = cuts_short(state.on_arrival, true) ||
                           (state.timer && shape_of(*state.timer) == never && cuts_short(state.on_timer, true));
    if (serves && !restarted) add(state.service, true);
    if (!state.timer || cuts_short(state.on_arrival, false) || (serves && cuts_short(state.on_departure, false)))
      continue;
    add(*state.timer, model::customer_rate(queue.arrivals) * model::mean(state.service) >= state.speed);
  }
  return found;
}

}  // namespace

// One holding duration T adds about T to a share of time, T² to a mean and T³ to a variance: T customers pile up, and
// each waits about T. A capacity takes one factor away from delays, and all but one from the number in the system.
double tail_index(const model::queue_model& queue, const model::metric& metric) {
  using enum model::subject;
  if (metric.time) return never;
  const heaviest laws = heaviest_laws(queue);
  const int order = metric.statistic == model::statistic::var ? 2 : metric.statistic == model::statistic::mean ? 1 : 0;
  if (metric.subject == priority_in_system || metric.subject == priority_sojourn) {
    return std::min(shape_of(queue.priority->service), queue.breakdown ? shape_of(queue.breakdown->down) : never) / 2;
  }
  if (delay_index(metric)) {
    if (!queue.capacity) return laws.holding / (order + 1);
    return order == 0 || (queue.capacity == 1 && metric.subject != sojourn) ? never : laws.holding / order;
  }
  const bool counts_customers =
      metric.subject == in_system || metric.subject == at_arrival || metric.subject == at_departure;
  const double piled_up = counts_customers && !queue.capacity ? laws.holding / (order + 1) : laws.holding;
  const bool over_time = metric.subject != at_arrival && metric.subject != at_departure && metric.subject != blocking;
  const double index = over_time ? std::min(piled_up, laws.passing) : piled_up;
  return order == 0 || !counts_customers || queue.capacity ? std::max(index, 1.01) : index;  // these are bounded
}

}  // namespace furlough::sim
