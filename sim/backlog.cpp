#include "sim/backlog.hpp"

#include <set>

#include "sim/engine.hpp"
#include "sim/heavy_tails.hpp"

namespace furlough::sim {
namespace {

/// Above every threshold that matters, and far from overflow.
constexpr std::int64_t deep_backlog = model::endless / 4;

/// Calls `visit` with each rule that can fire at n. Returns whether it can happen that none does.
template <class Visit>
bool for_live_rules(const std::vector<model::rule>& rules, std::int64_t n, Visit visit) {
  for (const model::rule& rule : rules) {
    if (rule.probability <= 0 || !rule.when.holds(n)) continue;
    visit(rule);
    if (rule.probability >= 1) return false;
  }
  return true;
}

/// The states that rules can lead to from `from` at n = ∞, in any number of steps.
std::vector<bool> reachable_at_endless(const model::machine& machine, int from) {
  std::vector<bool> seen(machine.states.size());
  for (std::vector<int> open{from}; !open.empty();) {
    const int index = open.back();
    open.pop_back();
    if (seen[index]) continue;
    seen[index] = true;
    const auto follow = [&](const model::rule& rule) { open.push_back(rule.to); };
    const model::state& state = machine.states[index];
    for_live_rules(state.on_arrival, deep_backlog, follow);
    if (state.speed > 0) for_live_rules(state.on_departure, deep_backlog, follow);
    if (state.timer) for_live_rules(state.on_timer, deep_backlog, follow);
  }
  return seen;
}

/// The lowest n of each band within which all rules act alike. 0 has a band of its own.
std::set<std::int64_t> band_floors(const model::machine& machine) {
  std::set<std::int64_t> floors{0, 1};
  for (const model::state& state : machine.states) {
    for (const auto* rules : {&state.on_arrival, &state.on_departure, &state.on_timer}) {
      for (const model::rule& rule : *rules) {
        if (rule.when.low < deep_backlog) floors.insert(std::max<std::int64_t>(rule.when.low, 0));
        if (rule.when.high < deep_backlog) floors.insert(std::max<std::int64_t>(rule.when.high + 1, 0));
      }
    }
  }
  return floors;
}

/// The states that the machine can be in once n has passed every threshold. A batch is taken to be of any size.
std::vector<bool> states_above_thresholds(const model::queue_model& queue, const model::machine& machine) {
  const std::set<std::int64_t> floors = band_floors(machine);
  const bool batches = model::has_batches(queue.arrivals);
  std::set<std::pair<std::int64_t, int>> seen;
  std::vector<std::pair<std::int64_t, int>> open;
  const auto reach = [&](std::int64_t floor, int state) {
    if (seen.emplace(floor, state).second) open.emplace_back(floor, state);
  };
  const auto for_bands = [&](std::int64_t low, std::int64_t high, const auto& visit) {
    for (auto band = std::prev(floors.upper_bound(low)); band != floors.end() && *band <= high; ++band) visit(*band);
  };
  const std::int64_t first = queue.initial_batch ? 1 : queue.initial_customers;
  for_bands(first, queue.initial_batch ? deep_backlog : first,
            [&](std::int64_t floor) { reach(floor, machine.start_for(std::max(floor, first))); });

  std::vector<bool> above(machine.states.size());
  while (!open.empty()) {
    const std::int64_t low = open.back().first;
    const int index = open.back().second;
    open.pop_back();
    const auto next = floors.upper_bound(low);
    const std::int64_t high = next == floors.end() ? deep_backlog : *next - 1;
    if (next == floors.end()) above[index] = true;
    const auto follow = [&](const std::vector<model::rule>& rules, std::int64_t least, std::int64_t most) {
      for_bands(least, most, [&](std::int64_t n) {
        if (for_live_rules(rules, n, [&](const model::rule& rule) { reach(n, rule.to); })) reach(n, index);
      });
    };
    const model::state& state = machine.states[index];
    follow(state.on_arrival, low + 1, batches ? deep_backlog : high + 1);
    if (state.speed > 0 && low > 0) follow(state.on_departure, low - 1, high - 1);
    if (state.timer) follow(state.on_timer, low, high);
  }
  return above;
}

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

/// The sum of a stream's draws less their known mean, which is a control variate; NaN if it can't serve as one.
double excess_since(const variates& stream, const ratio& before) {
  const double draws = stream.count() - before.weight, mean = model::mean(stream.law());
  const double variance = model::variance(stream.law());
  if (draws < 8 || !std::isfinite(variance) || variance <= 1e-9 * mean * mean) return NAN;
  return stream.sum() - before.total - draws * mean;
}

}  // namespace

std::vector<int> backlog_starts(const model::queue_model& queue) {
  const model::machine machine = machine_of(queue);
  const int count = static_cast<int>(machine.states.size());
  const std::vector<bool> used = states_above_thresholds(queue, machine);
  std::vector<std::vector<bool>> leads_to;
  leads_to.reserve(count);
  for (int i = 0; i < count; ++i) leads_to.push_back(reachable_at_endless(machine, i));

  std::vector<int> starts;
  for (int i = 0; i < count; ++i) {
    bool first_of_closed_class = used[i];
    for (int j = 0; j < count; ++j) first_of_closed_class &= !leads_to[i][j] || (leads_to[j][i] && j >= i);
    if (first_of_closed_class) starts.push_back(i);
  }
  return starts;
}

std::int64_t highest_threshold(const model::queue_model& queue) {
  const std::int64_t highest = *band_floors(machine_of(queue)).rbegin();
  return highest > 1 ? highest : 0;
}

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

observation clear_backlog(const model::queue_model& queue, int start, std::int64_t events, stream_key key,
                          const std::function<bool()>& stopped) {
  model::queue_model followed = queue;
  if (start != own_start) {
    model::machine machine = machine_of(queue);
    machine.start = machine.start_with_backlog = start;
    followed.server = machine;
    followed.capacity.reset();
    followed.initial_batch = false;
    followed.initial_customers = 2 * deep_backlog;
  }
  if (std::holds_alternative<model::trace>(queue.arrivals.timing)) {  // it would run out
    followed.arrivals = {model::renewal{model::exponential{model::customer_rate(queue.arrivals)}}};
  }

  engine path(followed, {.every_arrival = true, .stopped = stopped});
  path.start(key);
  // The warm-up varies, by a number that short cycles divide, so that the windows open on every step of a fixed cycle.
  const auto jitter = static_cast<std::uint64_t>(840 * (1 + events / 4 / 840));
  if (!path.run({.events = events / 4 + static_cast<std::int64_t>(key.word(0) % jitter)})) return {};
  path.clear_counts();
  std::vector<ratio> before;
  for (const variates& stream : path.server().streams) before.push_back({stream.sum(), stream.count()});
  path.run({.events = events});

  const tally& counts = path.counts();
  const auto departures = static_cast<double>(counts.departures), offered = static_cast<double>(counts.offered);
  observation seen{.size = static_cast<double>(counts.events),
                   .customers = std::max(departures, offered),
                   .ratios = {{departures, counts.time}, {offered - departures, counts.time}}};
  // A stream that a backlog never draws from must not take the place of one that it does.
  constexpr std::size_t most_controls = 8;
  const std::vector<bool> in_class =
      reachable_at_endless(machine_of(followed), start == own_start ? path.state().server : start);
  std::set<const variates*> idle;
  for (const flat_state& state : path.server().states) idle.insert({state.service, state.timer});
  for (const flat_state& state : path.server().states) {
    if (in_class[state.index]) idle.erase(state.service), idle.erase(state.timer);
  }
  for (std::size_t i = 0; i < before.size() && seen.controls.size() < most_controls; ++i) {
    const variates& stream = path.server().streams[i];
    if (!idle.contains(&stream)) seen.controls.push_back(excess_since(stream, before[i]));
  }
  return seen;
}

}  // namespace furlough::sim
