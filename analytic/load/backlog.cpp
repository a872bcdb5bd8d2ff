#include "analytic/load/backlog.hpp"

#include <algorithm>
#include <set>

#include "analytic/communicating_classes.hpp"
#include "analytic/qbd/server_process.hpp"

namespace furlough::analytic::load {
namespace {

using model::event;

/// The whole numbers from the first to the second. They are kept well below overflow.
using stretch = std::pair<std::int64_t, std::int64_t>;
constexpr std::int64_t vast = model::endless / 4;

std::vector<stretch> possible_sizes(const model::arrival_process& arrivals) {
  std::vector<stretch> sizes;
  if (!model::has_batches(arrivals)) return {{1, 1}};
  if (arrivals.batch) {
    if (const auto* sum = std::get_if<model::negative_binomial>(&*arrivals.batch))
      return {{sum->r, sum->p < 1 ? vast : sum->r}};
    if (const auto listed = model::as_table(*arrivals.batch))
      for (const double value : listed->values) {
        const auto size = static_cast<std::int64_t>(std::min<double>(value, vast));
        sizes.emplace_back(size, size);
      }
  } else if (const auto* markovian = std::get_if<model::markovian_arrivals>(&arrivals.timing)) {
    for (std::size_t size = 1; size < markovian->D.size(); ++size)
      if (!edges_of(markovian->D[size]).empty()) sizes.emplace_back(size, size);
  }
  return sizes.empty() ? std::vector<stretch>{{1, vast}} : sizes;
}

/// The states that an event can lead to, when it leaves n in the system. An empty raw MSP is in an empty phase.
std::vector<int> successors(const model::queue_model& queue, int from, event kind, bool was_empty, std::int64_t n) {
  std::vector<int> found;
  if (const auto* raw = std::get_if<model::msp>(&queue.server)) {
    const model::matrix& rates = kind == event::arrival ? (was_empty ? raw->U_empty : raw->U)
                                 : kind == event::timer ? (n == 0 ? raw->S_empty : raw->S)
                                                        : (n == 0 ? raw->T_empty : raw->T);
    for (int to = 0; to < rates.cols(); ++to)
      if (rates(from, to) > 0) found.push_back(to);
    return found;
  }
  const model::state& state = std::get<model::machine>(queue.server).states[from];
  if ((kind == event::timer && !state.timer) || (kind == event::departure && state.speed <= 0)) return found;
  const auto& rules =
      kind == event::arrival ? state.on_arrival : (kind == event::timer ? state.on_timer : state.on_departure);
  for (const branch& each : branches(rules, from, n)) found.push_back(each.to);
  return found;
}

/// The states that can be reached at any height. Levels near a threshold are followed one by one, and the stretches
/// between them as wholes, so the work does not grow with the thresholds' values.
std::vector<int> states_with_backlog(const model::queue_model& queue) {
  std::set<std::int64_t> cuts;
  for (const std::int64_t threshold : qbd::thresholds_of(queue))
    for (const int offset : {-1, 0, 1}) cuts.insert(std::min(threshold, vast - 1) + offset);
  const std::vector<std::int64_t> firsts(cuts.begin(), cuts.end());
  const int last = static_cast<int>(firsts.size()) - 1;

  std::set<std::pair<int, int>> reached;  // stretch and state
  std::vector<std::pair<int, int>> open;
  const auto for_stretches = [&](std::int64_t low, std::int64_t high, const auto& visit) {
    for (auto first = std::ranges::upper_bound(firsts, low) - 1; first != firsts.end() && *first <= high; ++first)
      visit(static_cast<int>(first - firsts.begin()));
  };
  const auto reach = [&](int place, int state) {
    if (reached.emplace(place, state).second) open.emplace_back(place, state);
  };

  const auto* machine = std::get_if<model::machine>(&queue.server);
  const std::vector<stretch> sizes = possible_sizes(queue.arrivals);
  const std::int64_t initial = std::min(queue.initial_customers, vast);
  for (const stretch& start : queue.initial_batch ? sizes : std::vector<stretch>{{initial, initial}})
    for_stretches(start.first, start.second, [&](int place) {
      reach(place, machine != nullptr ? machine->start_for(std::max(start.first, firsts[place])) : 0);
    });

  while (!open.empty()) {
    const int from = open.back().first;
    const int state = open.back().second;
    open.pop_back();
    const std::int64_t low = firsts[from];
    const std::int64_t high = from == last ? vast + 1 : firsts[from + 1] - 1;
    const auto follow = [&](event kind, std::int64_t least, std::int64_t most) {
      for_stretches(low + least, high + most, [&](int place) {
        for (const int next : successors(queue, state, kind, low == 0, firsts[place])) reach(place, next);
      });
    };
    follow(event::timer, 0, 0);
    if (low > 0) follow(event::departure, -1, -1);
    for (const stretch& size : sizes) follow(event::arrival, size.first, size.second);
  }

  std::vector<int> states;
  for (const auto& [place, state] : reached)
    if (place == last) states.push_back(state);
  return states;
}

}  // namespace

std::vector<branch> branches(const std::vector<model::rule>& rules, int from, std::int64_t n) {
  std::vector<branch> found;
  double left = 1;
  for (const model::rule& rule : rules) {
    if (!rule.when.holds(n) || left * rule.probability <= 0) continue;
    found.push_back({rule.to, left * rule.probability, rule.restart});
    left *= 1 - rule.probability;
  }
  if (left > 0) found.push_back({.to = from, .probability = left, .fired = false});
  return found;
}

std::vector<std::vector<int>> backlog_classes(const model::queue_model& queue) {
  const std::vector<int> states = states_with_backlog(queue);
  edge_list edges;
  for (int from = 0; from < static_cast<int>(states.size()); ++from)
    for (const event kind : {event::departure, event::timer, event::arrival})
      for (const int next : successors(queue, states[from], kind, false, vast))
        edges.emplace_back(from, std::ranges::lower_bound(states, next) - states.begin());

  std::vector<std::vector<int>> classes = closed_classes(static_cast<int>(states.size()), edges);
  for (std::vector<int>& members : classes)
    for (int& member : members) member = states[member];
  return classes;
}

}  // namespace furlough::analytic::load
