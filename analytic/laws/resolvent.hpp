#pragma once

#include <algorithm>
#include <vector>

#include "model/law.hpp"

namespace furlough::analytic::laws {

/// The rate of absorption from each phase.
inline std::vector<double> exit_rates(const model::phase_type& law) {
  std::vector<double> rates(law.alpha.size());
  for (int i = 0; i < law.S.rows(); ++i) {
    long double total = 0;
    for (int j = 0; j < law.S.cols(); ++j) total -= law.S(i, j);
    rates[i] = std::max(0.0, static_cast<double>(total));
  }
  return rates;
}

/// (sI − S)⁻¹ for a phase-type law and Re s ≥ 0. Each pivot is built from the rates that leave its phase, as in GTH
/// elimination, so that nothing is subtracted when s is real.
template <class Number>
class resolvent {
 public:
  using vector = std::vector<Number>;

  resolvent(const model::phase_type& law, Number s)
      : alpha_(law.alpha), size_(law.S.rows()), rates_(law.S.data(), law.S.data() + size_ * size_) {
    const std::vector<double> exits = exit_rates(law);
    vector leak(exits.begin(), exits.end());
    for (Number& rate : leak) rate += s;
    for (int k = 0; k < size_; ++k) {
      Number pivot = leak[k];
      for (int j = k + 1; j < size_; ++j) pivot += rates_[k * size_ + j];
      rates_[k * size_ + k] = Number(1) / pivot;
      for (int i = k + 1; i < size_; ++i) {
        if (rates_[i * size_ + k] == Number(0)) continue;
        const Number factor = rates_[i * size_ + k] /= pivot;
        leak[i] += factor * leak[k];
        for (int j = k + 1; j < size_; ++j) rates_[i * size_ + j] += factor * rates_[k * size_ + j];
      }
    }
  }

  /// (sI − S)⁻¹·b.
  [[nodiscard]] vector times(vector b) const {
    for (int i = 0; i < size_; ++i) {
      for (int k = 0; k < i; ++k) b[i] += rates_[i * size_ + k] * b[k];
    }
    for (int i = size_ - 1; i >= 0; --i) {
      for (int j = i + 1; j < size_; ++j) b[i] += rates_[i * size_ + j] * b[j];
      b[i] *= rates_[i * size_ + i];
    }
    return b;
  }

  /// α·b.
  [[nodiscard]] Number from_start(const vector& b) const {
    Number total = 0;
    for (int i = 0; i < size_; ++i) total += Number(alpha_[i]) * b[i];
    return total;
  }

 private:
  std::vector<double> alpha_;
  int size_;
  vector rates_;
};

}  // namespace furlough::analytic::laws
