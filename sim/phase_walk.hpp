#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/arrivals.hpp"
#include "sim/random.hpp"

namespace furlough::sim {

/// Follows a Markov chain from one marked transition to the next: the arrivals of a MAP, or the absorptions of a
/// phase-type law, which then starts again. Each step looks up an alias table, so it takes no branch.
class phase_walk {
 public:
  explicit phase_walk(const model::markovian_arrivals& arrivals);
  explicit phase_walk(const model::phase_type& law);

  void seed(stream_key key);
  /// A draw from the MAP's stationary phase, or from the law's alpha.
  int first_phase();
  /// From `phase`, fills in the times between marks and, unless `marks` is null, how many customers each brings.
  /// Returns the phase after the last one.
  int walk(int phase, std::span<double> gaps, double* marks = nullptr);

 private:
  struct transition {
    int to = 0;
    int mark = 0;
  };
  struct cell {
    std::uint64_t cut = 0;  // below it the cell's own transition, from it on the alias
    std::array<transition, 2> choice;
  };
  struct row {
    double mean_stay = 0;
    std::uint32_t first = 0, cells = 0;
  };

  void add_row(const std::vector<transition>& transitions, std::vector<double> rates);
  [[nodiscard]] transition step(const row& from, std::uint64_t bits) const;
  void refill();

  std::vector<row> rows_;  // the last one is the first phase's distribution
  std::vector<cell> cells_;
  xoshiro_lanes random_;
  static constexpr int block = 256;
  std::array<double, block> stays_{};
  std::array<std::uint64_t, block> choices_{};
  int used_ = 0, filled_ = 0;
};

}  // namespace furlough::sim
