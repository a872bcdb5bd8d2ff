#include <algorithm>

#include "sim/backlog.hpp"
#include "sim/heavy_tails.hpp"
#include "sim/live_rules.hpp"
#include "sim/server_table.hpp"

namespace furlough::sim {
namespace {

/// The times that the parts of a model take.
struct time_scales {
  std::vector<double> spans{0, 0};
  bool clockwork = true;

  /// A law takes E[T²]/E[T], as a moment in it sees that. One with rare long values counts twice: they take long to
  /// come, and long to pass.
  void add(const model::law& law, double speed = 1) {
    const auto* pareto = std::get_if<model::pareto>(&law);
    const bool wild = pareto != nullptr && pareto->shape < 2.5;
    const double mean = wild ? 2 * pareto->min : model::mean(law);
    if (mean <= 0) return;
    const double variation = wild ? 4 : model::variance(law) / mean / mean;
    spans.insert(spans.end(), variation > 4 ? 2 : 1, mean * (1 + variation) / speed);
    clockwork &= variation < 1e-3;
  }

  /// Of rules that are tried once in `period`.
  void add(const std::vector<model::rule>& rules, double period) {
    for_live_rules(rules, deep_backlog, [&](const model::rule& rule) {
      const double rarer = std::min(rule.probability, 1 - rule.probability);
      if (rarer > 0 && rarer < 0.05 && std::isfinite(period)) spans.push_back(period / rarer);
    });
  }
};

}  // namespace

backlog_pace pace_of(const model::queue_model& queue, int start) {
  model::machine machine = machine_of(queue);
  const std::vector<bool> in_class = reachable_at_endless(machine, start);
  const double gap = 1 / model::batch_rate(queue.arrivals);
  backlog_pace pace;
  time_scales scales;
  for (std::size_t i = 0; i < in_class.size(); ++i) {
    model::state& state = machine.states[i];
    if (!in_class[i]) state = {.speed = 0};
    for_live_rules(state.on_arrival, deep_backlog, [&](const model::rule&) { pace.heeds_arrivals = true; });
    scales.add(state.on_arrival, gap);
    if (state.timer) scales.add(*state.timer), scales.add(state.on_timer, model::mean(*state.timer));
    if (state.speed <= 0) continue;
    scales.add(state.service, state.speed);
    scales.add(state.on_departure, model::mean(state.service) / state.speed);
  }

  model::queue_model relevant = queue;
  relevant.server = std::move(machine);
  if (!pace.heeds_arrivals) {
    relevant.arrivals = {model::renewal{model::exponential{1 / gap}}};
  } else if (const auto* renewal = std::get_if<model::renewal>(&queue.arrivals.timing)) {
    scales.add(renewal->interarrival);
  } else {
    scales.add(model::exponential{1 / gap});
    if (const auto* phases = std::get_if<model::markovian_arrivals>(&queue.arrivals.timing))
      scales.spans.insert(scales.spans.end(), 2, model::relaxation_time(*phases));
  }
  if (queue.breakdown) scales.add(queue.breakdown->up), scales.add(queue.breakdown->down);
  if (queue.priority) {
    scales.add(queue.priority->interarrival);
    scales.add(queue.priority->service);
    const double work = model::mean(queue.priority->service);
    const double spare = 1 - work / model::mean(queue.priority->interarrival);
    if (spare > 0) pace.priority_memory = work / (spare * spare);
  }
  std::ranges::sort(scales.spans, std::greater());
  pace.longest = scales.spans[0];
  pace.second_longest = scales.spans[1];
  pace.clockwork = scales.clockwork;
  pace.tail_index = tail_index(relevant, {.subject = model::subject::throughput});
  return pace;
}

}  // namespace furlough::sim
