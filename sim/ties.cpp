#include "sim/ties.hpp"

#include <algorithm>
#include <limits>

namespace furlough::sim {
namespace {

/// The shortest and longest positive duration that has a probability of its own.
struct atom_range {
  double shortest = std::numeric_limits<double>::infinity(), longest = 0;
  bool any = false;

  void add_value(double value) {
    any = true;
    if (value > 0) shortest = std::min(shortest, value);
    longest = std::max(longest, value);
  }

  void add(const model::law& law, double speed = 1) {
    if (std::holds_alternative<model::empirical>(law)) {
      add_value(model::mean(law) / speed);  // measured values have outliers at both ends
    } else if (const auto finite = model::as_table(law)) {
      for (const double value : finite->values) add_value(value / speed);
    } else if (model::is_integer_valued(law)) {
      add_value(1 / speed);
      add_value(model::mean(law) / speed);
    } else {
      shortest = std::min(shortest, 0.01 * model::mean(law) / speed);  // a draw must not be taken for 0
    }
  }

  void add(const model::arrival_process& arrivals) {
    if (const auto* renewal = std::get_if<model::renewal>(&arrivals.timing)) add(renewal->interarrival);
    if (std::holds_alternative<model::trace>(arrivals.timing)) add_value(1 / model::batch_rate(arrivals));
  }
};

}  // namespace

double tie_slack(const model::queue_model& queue) {
  atom_range atoms;
  atoms.add(queue.arrivals);
  if (const auto* machine = std::get_if<model::machine>(&queue.server)) {
    for (const auto& state : machine->states) {
      if (state.speed > 0) atoms.add(state.service, state.speed);
      if (state.timer) atoms.add(*state.timer);
    }
  }
  if (queue.breakdown) atoms.add(queue.breakdown->up), atoms.add(queue.breakdown->down);
  if (queue.priority) atoms.add(queue.priority->interarrival), atoms.add(queue.priority->service);
  if (!atoms.any) return 0;
  return std::max(std::min(1e-9 * atoms.longest, 1e-4 * atoms.shortest), std::numeric_limits<double>::min());
}

bool arrivals_can_tie(const model::arrival_process& arrivals) {
  atom_range atoms;
  atoms.add(arrivals);
  return atoms.any;
}

bool can_serve_at_once(const model::queue_model& queue) {
  const auto* machine = std::get_if<model::machine>(&queue.server);
  return machine != nullptr && std::ranges::any_of(machine->states, [](const model::state& state) {
           if (const auto* measured = std::get_if<model::empirical>(&state.service))
             return std::ranges::min(*measured->values) == 0;
           const auto finite = model::as_table(state.service);
           return finite && finite->values.front() == 0;
         });
}

}  // namespace furlough::sim
