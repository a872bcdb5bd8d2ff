#include "report/outline.hpp"

#include <algorithm>

namespace furlough::report {

table without_empty_columns(table wide) {
  for (auto& row : wide.rows) row.resize(wide.columns.size());
  for (auto index = std::ssize(wide.columns) - 1; index >= 0; --index) {
    if (std::ranges::any_of(wide.rows, [&](const auto& row) { return !row[index].text.empty(); })) continue;
    wide.columns.erase(wide.columns.begin() + index);
    for (auto& row : wide.rows) row.erase(row.begin() + index);
  }
  return wide;
}

}  // namespace furlough::report
