#include "sim/backlog.hpp"

#include "sim/engine.hpp"

namespace furlough::sim {
namespace {

/// The states that rules can lead to from `from`, in any number of steps: at n = ∞, or at any n.
std::vector<bool> reachable(const model::machine& machine, std::vector<int> from, bool at_endless) {
  std::vector<bool> seen(machine.states.size());
  while (!from.empty()) {
    const int index = from.back();
    from.pop_back();
    if (seen[index]) continue;
    seen[index] = true;
    const auto follow = [&](const std::vector<model::rule>& rules) {
      for (const auto& rule : rules) {
        if (rule.probability <= 0 || (at_endless && !rule.when.holds(model::endless))) continue;
        from.push_back(rule.to);
        if (at_endless && rule.probability >= 1) break;
      }
    };
    const model::state& state = machine.states[index];
    follow(state.on_arrival);
    if (state.speed > 0) follow(state.on_departure);
    if (state.timer) follow(state.on_timer);
  }
  return seen;
}

}  // namespace

std::vector<int> backlog_starts(const model::queue_model& queue) {
  const model::machine machine = machine_of(queue);
  const int count = static_cast<int>(machine.states.size());
  const auto used = reachable(machine, {machine.start, machine.start_for(model::endless - 1)}, false);
  std::vector<std::vector<bool>> leads_to;
  leads_to.reserve(count);
  for (int i = 0; i < count; ++i) leads_to.push_back(reachable(machine, {i}, true));

  std::vector<int> starts;
  for (int i = 0; i < count; ++i) {
    bool first_of_closed_class = used[i];
    for (int j = 0; j < count; ++j) first_of_closed_class &= !leads_to[i][j] || (leads_to[j][i] && j >= i);
    if (first_of_closed_class) starts.push_back(i);
  }
  return starts;
}

observation clear_backlog(const model::queue_model& queue, int start, std::int64_t events, stream_key key,
                          const std::function<bool()>& stopped) {
  model::queue_model saturated = queue;
  model::machine machine = machine_of(queue);
  machine.start = machine.start_with_backlog = start;
  saturated.server = machine;
  saturated.capacity.reset();
  saturated.initial_batch = false;
  saturated.initial_customers = model::endless / 2;
  if (std::holds_alternative<model::trace>(queue.arrivals.timing)) {  // it would run out
    saturated.arrivals = {model::renewal{model::exponential{model::customer_rate(queue.arrivals)}}};
  }

  engine path(saturated, {.every_arrival = true, .stopped = stopped});
  path.start(key);
  if (!path.run({.events = events / 4 + static_cast<std::int64_t>(key.word(0) % 840)})) return {};  // off any cycle
  path.clear_counts();
  path.run({.events = events});
  const tally& counts = path.counts();
  const auto departures = static_cast<double>(counts.departures), offered = static_cast<double>(counts.offered);
  return {.size = static_cast<double>(counts.events),
          .customers = std::max(departures, offered),
          .ratios = {{departures, counts.time}, {offered - departures, counts.time}}};
}

}  // namespace furlough::sim
