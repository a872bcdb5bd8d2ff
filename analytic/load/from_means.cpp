#include <algorithm>
#include <cmath>

#include "analytic/linear_algebra.hpp"
#include "analytic/load/backlog.hpp"
#include "analytic/load/class_rate.hpp"

namespace furlough::analytic::load {
namespace {

/// A state at n = ∞. An event that can change nothing has no branches.
struct saturated_state {
  const model::state* state = nullptr;
  std::vector<branch> on_timer, on_departure, on_arrival;
  bool restarts = false;  ///< a timer or an arrival can discard a service

  [[nodiscard]] bool works() const { return state->speed > 0; }
};

saturated_state saturate(const model::machine& machine, int index) {
  const model::state& state = machine.states[index];
  saturated_state result{.state = &state};
  const auto unless_inert = [&](const std::vector<model::rule>& rules, bool mid_service) {
    std::vector<branch> found = branches(rules, index, model::endless);
    bool matters = false;
    for (const branch& each : found) {
      const bool discards = mid_service && each.restart;
      const bool redraws_timer = each.fired && !result.on_timer.empty();
      result.restarts |= discards;
      matters |= each.to != index || discards || redraws_timer;
    }
    return matters ? found : std::vector<branch>{};
  };
  if (state.timer) result.on_timer = unless_inert(state.on_timer, true);
  if (result.works()) result.on_departure = unless_inert(state.on_departure, false);
  result.on_arrival = unless_inert(state.on_arrival, true);
  return result;
}

bool has_density(const model::law& law) { return !model::is_integer_valued(law) && !model::as_table(law); }

/// The stationary vector of the chain of visits, in which each state is left by the branches that `way_out` gives.
template <class WayOut>
matrix visit_shares(const std::vector<saturated_state>& states, const std::vector<int>& members, WayOut way_out) {
  const int size = static_cast<int>(states.size());
  matrix steps(size, size);
  for (int from = 0; from < size; ++from)
    for (const branch& each : way_out(states[from]))
      steps(from, static_cast<int>(std::ranges::lower_bound(members, each.to) - members.begin())) += each.probability;
  return stationary_vector(steps);
}

/// Each visit is one whole service, or one whole timer with no service under way: a semi-Markov process.
double rate_by_visits(const std::vector<saturated_state>& states, const std::vector<int>& members) {
  const matrix shares =
      visit_shares(states, members, [](const auto& each) { return each.works() ? each.on_departure : each.on_timer; });
  double departures = 0, time = 0;
  for (int k = 0; k < shares.cols(); ++k) {
    const model::state& state = *states[k].state;
    if (states[k].works()) departures += shares(0, k);
    time += shares(0, k) * (states[k].works() ? model::mean(state.service) / state.speed : model::mean(*state.timer));
  }
  return departures / time;
}

/// The timers alone move the machine, and in each state customers leave at speed over mean work.
std::optional<double> rate_by_time_shares(const std::vector<saturated_state>& states, const std::vector<int>& members) {
  const matrix shares = visit_shares(states, members, [](const auto& each) { return each.on_timer; });
  double departures = 0, time = 0;
  for (int k = 0; k < shares.cols(); ++k) {
    const model::state& state = *states[k].state;
    const double stay = shares(0, k) * model::mean(*state.timer);
    time += stay;
    if (states[k].works()) departures += stay * state.speed / model::mean(state.service);
  }
  return std::isfinite(time) ? std::optional(departures / time) : std::nullopt;
}

}  // namespace

bool reacts_to_arrivals(const model::queue_model& queue, const std::vector<int>& members) {
  return std::ranges::any_of(members, [&](int member) {
    if (const auto* raw = std::get_if<model::msp>(&queue.server)) {
      for (int to = 0; to < raw->U.cols(); ++to)
        if (to != member && raw->U(member, to) > 0) return true;
      return false;
    }
    return !saturate(std::get<model::machine>(queue.server), member).on_arrival.empty();
  });
}

std::optional<double> available_share(const model::queue_model& queue) {
  double share = 1;
  if (queue.breakdown) share = 1 / (1 + model::mean(queue.breakdown->down) / model::mean(queue.breakdown->up));
  if (queue.priority) share -= model::mean(queue.priority->service) / model::mean(queue.priority->interarrival);
  return std::isnan(share) ? std::nullopt : std::optional(std::max(share, 0.0));
}

std::optional<double> rate_from_means(const model::queue_model& queue, const std::vector<int>& members) {
  const auto* machine = std::get_if<model::machine>(&queue.server);
  const std::optional<double> available = available_share(queue);
  if (machine == nullptr || !available) return std::nullopt;
  std::vector<saturated_state> states;
  states.reserve(members.size());
  for (const int member : members) states.push_back(saturate(*machine, member));
  const auto all = [&](auto holds) { return std::ranges::all_of(states, holds); };

  const auto worker = std::ranges::find_if(states, &saturated_state::works);
  if (worker == states.end() || *available == 0) return 0;
  const model::state& usual = *worker->state;

  // Work is done at a known rate if none is thrown away and every draw has the same mean, or if it has no memory.
  const bool same_mean =
      all([&](const auto& each) { return !each.works() || mean(each.state->service) == mean(usual.service); });
  const bool memoryless = all([](const auto& each) { return !each.works() || phase_count(each.state->service) == 1; });
  const bool even_work = same_mean && (memoryless || all([](const auto& each) { return !each.restarts; }));
  if (even_work && all([&](const auto& each) { return each.state->speed == usual.speed; }))
    return *available * usual.speed / model::mean(usual.service);

  // From here on the states' shares of time matter. A priority customer only stops the machine's clock. But arrivals
  // go on meanwhile, and timers go on during a breakdown, so that how much of each is hidden depends on whole laws.
  if (reacts_to_arrivals(queue, members)) return std::nullopt;
  const bool whole_services = all([](const auto& each) { return !each.works() || each.on_timer.empty(); });
  if (whole_services && (!queue.breakdown || all([](const auto& each) { return each.works(); })))
    return *available * rate_by_visits(states, members);

  // Timers and breakdowns are independent, unless both keep a beat or priority customers tie them together.
  const bool independent =
      !queue.breakdown || (!queue.priority && (has_density(queue.breakdown->up) || has_density(queue.breakdown->down)));
  const bool always_redrawn = memoryless && !queue.breakdown && all([&](const auto& each) {
                                return std::ranges::all_of(each.on_timer, [&](const branch& next) {
                                  return next.restart || &machine->states[next.to] == each.state;
                                });
                              });
  if (!independent || !(even_work || always_redrawn) ||
      !all([](const auto& each) { return each.on_departure.empty() && !each.on_timer.empty(); }))
    return std::nullopt;
  const std::optional<double> rate = rate_by_time_shares(states, members);
  return rate ? std::optional(*available * *rate) : std::nullopt;
}

}  // namespace furlough::analytic::load
