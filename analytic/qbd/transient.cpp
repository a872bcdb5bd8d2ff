#include "analytic/qbd/transient.hpp"

#include <cmath>
#include <list>
#include <numeric>

#include "analytic/qbd/limits.hpp"
#include "analytic/qbd/poisson_weights.hpp"

namespace furlough::analytic::qbd {
namespace {

/// The distribution of the uniformized chain, on the levels where it is not negligible.
class walk {
 public:
  walk(const chain& levels, const std::vector<start_state>& starts)
      : levels_(&levels), lowest_(std::ranges::min(starts, {}, &start_state::customers).customers) {
    for (const level& kind : levels.kinds)
      for (int place = 0; place < kind.timed; ++place) {
        rate_ = std::max(rate_, 1.02 * kind.outflow[place]);  // the margin keeps the chain aperiodic
        state_count_ = std::max(state_count_, kind.facts[place].state + 1);
      }
    for (const start_state& start : starts) {
      while (highest() < start.customers) vectors_.emplace_back(levels.at(highest() + 1).timed);
      vectors_[start.customers - lowest_][place_of(levels.at(start.customers).phases, start.phase)] +=
          start.probability;
    }
  }

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] double dropped() const { return dropped_; }

  void step() {
    if (lowest_ > levels_->bottom) vectors_.emplace_front(levels_->at(--lowest_).timed);
    const double tick = rate_ > 0 ? 1 / rate_ : 0;
    carry_.assign(levels_->at(lowest_).size(), 0);
    double* below = nullptr;
    for (std::int64_t n = lowest_;; ++n) {
      const level& own = levels_->at(n);
      if (n > highest()) {
        const double climbing = std::accumulate(carry_.begin(), carry_.end(), 0.0);
        if (climbing < negligible) {
          dropped_ += climbing;
          break;
        }
        vectors_.emplace_back(own.timed);
      }
      // The entering phases pass on what has just come from below, and the timed ones what they held.
      double* const entries = vectors_[n - lowest_].data();
      source_.swap(carry_);
      for (int k = 0; k < own.timed; ++k) {
        const double incoming = source_[k];
        source_[k] = entries[k] * tick;
        entries[k] = entries[k] * (1 - own.outflow[k] * tick) + incoming;
      }
      own.local.push(source_.data(), entries);
      carry_.assign(own.up.cols, 0);
      own.up.push(source_.data(), carry_.data());
      if (below != nullptr) {
        exits_.assign(own.finish.cols, 0);
        own.finish.push(source_.data(), exits_.data());
        own.resume.push(exits_.data(), below);
      }
      below = entries;
      work_ += own.work();
    }
    while (drops(vectors_.back())) vectors_.pop_back();
    for (; drops(vectors_.front()); ++lowest_) vectors_.pop_front();
  }

  snapshot look() {
    snapshot seen{.lowest = lowest_, .states = std::vector<double>(state_count_)};
    for (std::int64_t n = lowest_; n <= highest(); ++n) {
      const std::vector<double>& entries = vectors_[n - lowest_];
      const level& own = levels_->at(n);
      seen.lengths.push_back(std::accumulate(entries.begin(), entries.end(), 0.0));
      for (int k = 0; k < own.timed; ++k) seen.states[own.facts[k].state] += entries[k];
      work_ += 10 + own.timed;
    }
    return seen;
  }

  /// The sum of the absolute differences of all probabilities.
  [[nodiscard]] double distance(const walk& other) const {
    const auto entry = [](const walk& of, std::int64_t n, int k) {
      return of.lowest_ <= n && n <= of.highest() ? of.vectors_[n - of.lowest_][k] : 0;
    };
    double sum = 0;
    for (std::int64_t n = std::min(lowest_, other.lowest_); n <= std::max(highest(), other.highest()); ++n)
      for (int k = 0; k < levels_->at(n).timed; ++k) sum += std::abs(entry(*this, n, k) - entry(other, n, k));
    return sum;
  }

 private:
  [[nodiscard]] std::int64_t highest() const { return lowest_ + static_cast<std::int64_t>(vectors_.size()) - 1; }

  bool drops(const std::vector<double>& entries) {
    const double mass = std::accumulate(entries.begin(), entries.end(), 0.0);
    if (mass < negligible) dropped_ += mass;
    return mass < negligible;
  }

  const chain* levels_;
  std::int64_t lowest_;
  std::deque<std::vector<double>> vectors_;
  int state_count_ = 0;
  double rate_ = 0, work_ = 0, dropped_ = 0;
  std::vector<double> carry_, source_, exits_;
};

/// A time whose Poisson weights have begun.
struct open_time {
  double time = 0;
  poisson_weights steps;
  snapshot sum;
};

}  // namespace

void snapshot::add(const snapshot& other, double weight) {
  if (lengths.empty()) lowest = other.lowest;
  for (; lowest > other.lowest; --lowest) lengths.push_front(0);
  lengths.resize(std::max(lengths.size(), other.lowest - lowest + other.lengths.size()));
  auto own = lengths.begin() + (other.lowest - lowest);
  for (const double probability : other.lengths) *own++ += weight * probability;
  states.resize(other.states.size());
  for (std::size_t state = 0; state < states.size(); ++state) states[state] += weight * other.states[state];
}

answer snapshot::evaluate(const model::metric& asked) const {
  if (asked.subject == model::subject::state) {
    const double share = asked.state < static_cast<int>(states.size()) ? states[asked.state] : 0;
    return {std::min(share, 1.0), share * relative_error + absolute_error};
  }
  const auto expectation = [&](auto of) {
    long double value = 0, size = 0;
    double greatest = 1;
    auto n = static_cast<double>(lowest);
    for (const double probability : lengths) {
      const double term = of(n++);
      value += probability * term;
      size += probability * std::abs(term);
      greatest = std::max(greatest, std::abs(term));
    }
    return answer{static_cast<double>(value), static_cast<double>(size) * relative_error + greatest * absolute_error};
  };

  const double x = asked.argument;
  const answer mean = expectation([](double n) { return n; });
  answer found = mean;
  switch (asked.statistic) {
    case model::statistic::var:
      found = expectation([centre = mean.value.value_or(0)](double n) { return (n - centre) * (n - centre); });
      found.error += mean.error * mean.error;
      break;
    case model::statistic::pmf: found = expectation([&](double n) { return n == x; }); break;
    case model::statistic::tail: found = expectation([&](double n) { return n >= x; }); break;
    case model::statistic::pgf:
      found = expectation([&](double n) { return std::pow(x, n); });
      if (std::abs(x) > 1 && !(found.error < 1e-6 * std::abs(found.value.value_or(0))))
        return {.reason = "it depends on queue lengths whose probabilities are too small to follow"};
      break;
    default: break;
  }
  if (model::is_probability(asked)) found.value = std::min(found.value.value_or(0), 1.0);
  return found;
}

std::map<double, snapshot> snapshots_at(const chain& levels, const std::vector<start_state>& starts,
                                        std::vector<double> times) {
  std::ranges::sort(times, std::greater());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  const double unit = rounding_unit(std::ranges::max(levels.kinds, {}, &level::size).size());

  walk now(levels, starts);
  walk earlier = now;
  std::list<open_time> open;
  std::map<double, snapshot> done;
  double work = 0;
  const auto finish = [&](double time, snapshot sum, std::int64_t steps, double drift) {
    sum.relative_error = unit * (2 + static_cast<double>(steps) / 2);
    sum.absolute_error = 1000 * (now.dropped() + negligible) + drift;
    done[time] = std::move(sum);
  };

  for (std::int64_t k = 0; now.work() + work < most_work; ++k, now.step()) {
    for (; !times.empty() && poisson_weights::fewest_steps(now.rate() * times.back()) <= static_cast<double>(k);
         times.pop_back())
      open.push_back({times.back(), poisson_weights(now.rate() * times.back())});
    if (!open.empty()) {
      const snapshot seen = now.look();
      for (open_time& each : open)
        if (k >= each.steps.first) each.sum.add(seen, each.steps.weights[k - each.steps.first]);
      work += static_cast<double>(open.size() * (10 + seen.lengths.size()));
      open.remove_if([&](open_time& each) {
        if (k == each.steps.last()) finish(each.time, std::move(each.sum), k, 0);
        return k == each.steps.last();
      });
    }
    if (open.empty() && times.empty()) break;

    // No stretch of steps moves the distribution further than the stretch of that length before it did. So once it
    // has all but stopped, far later times need no more steps.
    if (k < 256 || (k & (k - 1)) != 0) continue;
    const double moved = k > 256 ? now.distance(earlier) + epsilon : 1;
    earlier = now;
    const auto drift = [&](double time) {
      return moved * std::ceil(poisson_weights::most_steps(now.rate() * time) / (static_cast<double>(k) / 2));
    };
    const bool at_rest = moved < unit * static_cast<double>(k) / 16;
    std::erase_if(times, [&](double time) {
      const bool known = at_rest && drift(time) < 1e-6 && now.rate() * time > 4 * static_cast<double>(k);
      if (known) finish(time, now.look(), k, drift(time));
      return known;
    });
  }
  return done;
}

}  // namespace furlough::analytic::qbd
