#include "sim/phase_walk.hpp"

#include <algorithm>
#include <numeric>

namespace furlough::sim {

phase_walk::phase_walk(const model::markovian_arrivals& arrivals) {
  const int phases = arrivals.D[0].rows();
  std::vector<transition> starts;
  for (int from = 0; from < phases; ++from) {
    std::vector<transition> transitions;
    std::vector<double> rates;
    for (int size = 0; size < std::ssize(arrivals.D); ++size) {
      for (int to = 0; to < phases; ++to) {
        if (arrivals.D[size](from, to) <= 0) continue;
        transitions.push_back({to, size});
        rates.push_back(arrivals.D[size](from, to));
      }
    }
    add_row(transitions, rates);
    starts.push_back({from, 0});
  }
  add_row(starts, model::stationary_phase(arrivals));
}

phase_walk::phase_walk(const model::phase_type& law) {
  const int phases = law.S.rows();
  std::vector<transition> starts;
  for (int from = 0; from < phases; ++from) {
    double exit_rate = 0;
    for (int to = 0; to < phases; ++to) exit_rate -= law.S(from, to);
    std::vector<transition> transitions;
    std::vector<double> rates;
    for (int to = 0; to < phases; ++to) {
      for (const auto& [mark, rate] : {std::pair{0, law.S(from, to)}, std::pair{1, exit_rate * law.alpha[to]}}) {
        if (rate <= 0) continue;
        transitions.push_back({to, mark});
        rates.push_back(rate);
      }
    }
    add_row(transitions, rates);
    starts.push_back({from, 0});
  }
  add_row(starts, law.alpha);
}

// Vose's construction of Walker's alias table.
void phase_walk::add_row(const std::vector<transition>& transitions, std::vector<double> rates) {
  const double total = std::accumulate(rates.begin(), rates.end(), 0.0);
  const std::size_t first = cells_.size();
  rows_.push_back({1 / total, static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(rates.size())});
  std::vector<std::size_t> light, heavy;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    cells_.push_back({0, {transitions[i], transitions[i]}});
    rates[i] *= static_cast<double>(rates.size()) / total;
    (rates[i] < 1 ? light : heavy).push_back(i);
  }
  while (!light.empty() && !heavy.empty()) {
    const std::size_t own = light.back(), alias = heavy.back();
    light.pop_back();
    cells_[first + own] = {static_cast<std::uint64_t>(std::max(rates[own], 0.0) * 0x1p64),
                           {transitions[own], transitions[alias]}};
    rates[alias] -= 1 - rates[own];
    if (rates[alias] < 1) {
      heavy.pop_back();
      light.push_back(alias);
    }
  }
}

void phase_walk::seed(stream_key key) {
  random_.seed(key);
  used_ = filled_ = 0;
}

// Blocks start small, because a path to a time t may need only a few steps.
void phase_walk::refill() {
  filled_ = std::clamp(2 * filled_, 2 * xoshiro_lanes::width, block);
  used_ = 0;
  random_.fill_exponential(std::span(stays_).first(filled_), 1);
  random_.fill_bits(std::span(choices_).first(filled_));
}

phase_walk::transition phase_walk::step(const row& from, std::uint64_t bits) const {
  const auto scaled = static_cast<__uint128_t>(bits) * from.cells;
  const cell& hit = cells_[from.first + static_cast<std::uint64_t>(scaled >> 64)];
  return hit.choice[static_cast<std::uint64_t>(scaled) >= hit.cut];
}

int phase_walk::first_phase() {
  if (used_ == filled_) refill();
  return step(rows_.back(), choices_[used_++]).to;
}

int phase_walk::walk(int phase, std::span<double> gaps, double* marks) {
  static constexpr std::array<double, 2> kept = {1, 0};
  double gap = 0;
  for (std::size_t done = 0; done < gaps.size();) {
    if (used_ == filled_) refill();
    int i = used_;
    for (const int end = filled_; i < end && done < gaps.size(); ++i) {
      const row& from = rows_[phase];
      const transition taken = step(from, choices_[i]);
      gaps[done] = gap += stays_[i] * from.mean_stay;
      if (marks != nullptr) marks[done] = taken.mark;
      const bool marked = taken.mark != 0;
      gap *= kept[marked];
      done += marked;
      phase = taken.to;
    }
    used_ = i;
  }
  return phase;
}

}  // namespace furlough::sim
