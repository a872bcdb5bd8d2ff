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

bool has_headings(const table& grid) {
  return std::ranges::any_of(grid.columns, [](const column& each) { return !each.heading.empty(); });
}

std::vector<std::vector<int>> decimal_indents(const table& grid) {
  const auto whole_part = [](const cell& number) {
    return static_cast<int>(std::min(number.text.find_first_not_of("0123456789,+-"), number.text.size()));
  };
  std::vector indents(grid.rows.size(), std::vector<int>(grid.columns.size()));
  for (std::size_t index = 0; index < grid.columns.size(); ++index) {
    if (!grid.columns[index].numeric) continue;
    int widest = 0;
    for (const auto& row : grid.rows) widest = std::max(widest, whole_part(row[index]));
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
      if (const int digits = whole_part(grid.rows[row][index])) indents[row][index] = widest - digits;
    }
  }
  return indents;
}

}  // namespace furlough::report
