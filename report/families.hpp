#pragma once
// A value has coordinates: the swept params, the numbers in its metric's brackets, and its time. Values whose names
// differ only in those numbers are a family, such as in_system.pmf[k]@t.

#include <span>
#include <string>
#include <vector>

#include "furlough/results.hpp"

namespace furlough::report {

struct sample {
  const result* point = nullptr;
  metric_result value;
  const claim_result* claim = nullptr;  ///< what is claimed of the value, if anything
};

using coordinates = std::vector<double>;

struct placed_sample {
  const sample* source;
  coordinates at;
};

struct family {
  std::string name;
  std::vector<std::string> axes;  ///< the swept params first
  std::vector<placed_sample> members;
};

/// In the order in which they first appear.
std::vector<family> find_families(std::span<const sample> samples, std::span<const std::string> swept);

}  // namespace furlough::report
