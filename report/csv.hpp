#pragma once

#include <span>
#include <string>

#include "furlough/results.hpp"
#include "validate/explain.hpp"

namespace furlough::report {

/// Tidy CSV: a column for each param, and a row for each point and metric, claimed value, boundary and rung.
std::string to_csv(const results& all);

/// A row for each file and law.
std::string to_csv(std::span<const validation::explanation> models);

}  // namespace furlough::report
