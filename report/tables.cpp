#include "report/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "report/names.hpp"
#include "report/number.hpp"

namespace furlough::report {
namespace {

constexpr std::size_t rows_before_summary = 60;
constexpr std::size_t rows_in_summary = 24;
constexpr std::size_t notes_in_summary = 12;
constexpr std::size_t metrics_side_by_side = 4;

bool needs_attention(tone shade) { return shade == tone::bad || shade == tone::doubtful; }

/// 0 for a failure, 1 for a doubt, 2 for the rest.
int urgency(tone shade) { return shade == tone::bad ? 0 : shade == tone::doubtful ? 1 : 2; }

std::string exact_text(const metric_result& metric) {
  return metric.exact ? exact_digits(*metric.exact, exact_error(metric).value_or(0)) : "";
}

std::string estimate_text(const metric_result& metric) {
  if (!metric.estimate) return "";
  return estimate_digits(*metric.estimate, metric.interval ? metric.interval->half_width : INFINITY);
}

std::string interval_text(const metric_result& metric) {
  return metric.interval ? interval_digits(metric.estimate.value_or(metric.interval->lower), *metric.interval) : "";
}

/// Every solver that answered, the deciding one first. Where they disagree, each with its value.
std::string solver_list(const metric_result& metric) {
  std::string text = metric.solver;
  for (const solver_value& each : metric.solvers) {
    if (each.solver == metric.solver) continue;
    text += (text.empty() ? "" : ", ") + each.solver;
    if (metric.verdict == verdict::disagree) text += " (" + exact_digits(each.value, each.error) + ")";
  }
  return text;
}

void add_point_columns(table& grid, const std::vector<std::string>& swept) {
  for (const std::string& name : swept) grid.columns.push_back({name, true});
  if (!swept.empty()) grid.columns.push_back({"load", true});
}

std::vector<cell> point_cells(const result& point, const std::vector<std::string>& swept) {
  std::vector<cell> row;
  row.reserve(swept.size() + 8);
  for (const std::string& name : swept) row.push_back({significant(param_value(point, name).value_or(NAN))});
  if (!swept.empty()) row.push_back(load_cell(point.load, point.load_interval, point.stable));
  return row;
}

struct metric_at {
  const result* point;
  const metric_result* metric;
};

table tall_table(std::vector<metric_at> entries, const std::vector<std::string>& swept, const char* heading,
                 selection which, footnotes& notes) {
  table grid;
  add_point_columns(grid, swept);
  grid.columns.push_back({heading});
  add_value_columns(grid);

  if (which == selection::failures) {
    std::erase_if(entries, [](const metric_at& entry) { return !needs_attention(mood_of(*entry.metric)); });
  }
  const std::size_t total = entries.size();
  if (which != selection::all && total > (which == selection::failures ? rows_in_summary : rows_before_summary)) {
    std::ranges::stable_sort(entries, {}, [](const metric_at& entry) { return urgency(mood_of(*entry.metric)); });
    entries.resize(rows_in_summary);
    grid.footnote = fmt::format("and {}; --verbose shows all", counted(total - rows_in_summary, "more row"));
  }
  for (const auto& [point, metric] : entries) {
    auto& row = grid.rows.emplace_back(point_cells(*point, swept));
    row.push_back({metric->name});
    add_value_cells(row, *metric, notes);
  }
  return grid;
}

bool suits_wide_table(file_points points) {
  const auto& first = points.front().metrics;
  return points.size() > 1 && first.size() <= metrics_side_by_side &&
         std::ranges::all_of(points, [&](const result& at) {
           return std::ranges::equal(at.metrics, first, {}, &metric_result::name, &metric_result::name) &&
                  std::ranges::none_of(at.metrics,
                                       [](const metric_result& each) { return each.verdict.has_value(); }) &&
                  std::ranges::none_of(at.metrics,
                                       [](const metric_result& each) { return each.exact && each.estimate; });
         });
}

table wide_table(file_points points, const std::vector<std::string>& swept, selection which, footnotes& notes) {
  table grid;
  add_point_columns(grid, swept);
  for (const metric_result& metric : points.front().metrics) {
    grid.columns.insert(grid.columns.end(), {{metric.name, true}, {""}});
  }
  grid.columns.insert(grid.columns.end(), {{"growth_rate", true}, {""}, {"solver"}});

  std::vector<const result*> shown;
  for (const result& point : points) shown.push_back(&point);
  if (which != selection::all && shown.size() > rows_before_summary) {
    const auto complete = std::ranges::stable_partition(shown, [](const result* at) { return !at->missing.empty(); });
    // Half the rows at most go to the points that lack something, so that some values show too.
    const auto lacking = std::min<std::ptrdiff_t>(complete.begin() - shown.begin(), rows_in_summary / 2);
    if (!complete.empty()) shown.erase(shown.begin() + lacking, complete.begin());
    shown.resize(std::min(shown.size(), rows_in_summary));
    grid.footnote = fmt::format("and {}; --verbose shows all", counted(points.size() - shown.size(), "more point"));
  }
  for (const result* point : shown) {
    auto& row = grid.rows.emplace_back(point_cells(*point, swept));
    std::set<std::string> solvers;
    const auto add_pair = [&](const metric_result& metric) {
      const std::string bounds = interval_text(metric);
      const std::string note = notes.refer(metric.reason);
      row.push_back({best_value(metric) ? exact_text(metric) + estimate_text(metric) : note,
                     best_value(metric) ? tone::plain : tone::doubtful});
      row.push_back(
          {!best_value(metric) ? "" : bounds + (bounds.empty() || note.empty() ? "" : " ") + note, tone::quiet});
      if (!metric.solver.empty()) solvers.insert(metric.solver);
    };
    std::ranges::for_each(point->metrics, add_pair);
    metric_result growth = point->growth_rate.value_or(metric_result{});
    if (growth.estimate) growth.exact.reset();
    add_pair(growth);
    row.push_back({fmt::format("{}", fmt::join(solvers, ", ")), tone::quiet});
  }
  return grid;
}

/// "100" or "100 to 2,000".
template <class Field>
std::string span_of(const std::vector<run_summary>& runs, Field field) {
  const auto [least, most] = std::ranges::minmax(runs, {}, field);
  return grouped(least.*field) + (least.*field == most.*field ? "" : " to " + grouped(most.*field));
}

std::string gap_text(const claim_result& claim) {
  if (!claim.truth || claim.verdict == claim_verdict::holds || !std::isfinite(claim.claimed)) return "";
  const double gap = claim.claimed - *claim.truth;
  const std::string sign = gap > 0 ? "+" : "";
  if (*claim.truth == 0) return sign + significant(gap, 3);
  const double relative = gap / std::abs(*claim.truth);
  const std::string size =
      std::abs(relative) < 10 ? sign + percent(relative, 2) : "× " + significant(claim.claimed / *claim.truth, 2);
  return fmt::format("{}{} ({})", sign, significant(gap, 3), size);
}

std::string truth_text(const claimed_value& value) {
  const claim_result& claim = *value.claim;
  if (!claim.truth) return "";
  const metric_result* known = find_metric(*value.point, claim.metric);
  if (claim.judged_by != "simulation") return significant(*claim.truth, claim.printed.empty() ? 10 : 7);
  if (known == nullptr || !known->interval) return significant(*claim.truth, 4);
  return estimate_text(*known) + " " + interval_text(*known);
}

std::string verdict_text(const claim_group& group) {
  std::string text = name_of(group.verdict);
  if (group.verdict == claim_verdict::refuted && group.as_expected()) return text + ", as expected";
  if (group.verdict == claim_verdict::holds && !group.as_expected()) return text + ", but expected to be refuted";
  return text;
}

}  // namespace

std::string footnotes::refer(const std::string& reason, std::optional<double> customers_needed) {
  std::string text = reason;
  if (customers_needed && reason.find("customers") == std::string::npos) {
    text +=
        fmt::format("{}it would take about {} customers", text.empty() ? "" : "; ", significant(*customers_needed, 2));
  }
  if (text.empty()) return text;
  const auto index = std::ranges::find(reasons_, text) - reasons_.begin();
  if (index == std::ssize(reasons_)) reasons_.push_back(text);
  return fmt::format("[{}]", index + 1);
}

void footnotes::add_missing(file_points points) {
  std::set<std::string> seen;
  for (const result& point : points) {
    for (const std::string& text : point.missing) {
      const auto overlaps = [&](const std::string& reason) {
        return text.find(reason) != std::string::npos || reason.find(text) != std::string::npos;
      };
      if (seen.insert(text).second && std::ranges::none_of(reasons_, overlaps)) missing_.push_back(text);
    }
  }
}

void footnotes::append_to(std::vector<block>& blocks, detail level) const {
  for (std::size_t index = 0; index < reasons_.size(); ++index) {
    blocks.emplace_back(paragraph{fmt::format("[{}] {}", index + 1, reasons_[index])});
  }
  const auto shown = level == detail::brief ? std::min(missing_.size(), notes_in_summary) : missing_.size();
  for (std::size_t index = 0; index < shown; ++index) {
    blocks.emplace_back(paragraph{"Missing: " + missing_[index], tone::doubtful});
  }
  if (shown < missing_.size()) {
    blocks.emplace_back(
        paragraph{fmt::format("and {} more; --verbose shows all", missing_.size() - shown), tone::quiet});
  }
}

void add_value_columns(table& grid) {
  grid.columns.insert(grid.columns.end(), {{"exact", true}, {"solver"}, {"simulated", true}, {""}, {"verdict"}, {""}});
}

void add_value_cells(std::vector<cell>& row, const metric_result& metric, footnotes& notes) {
  row.push_back({exact_text(metric)});
  row.push_back({solver_list(metric), tone::quiet});
  row.push_back({estimate_text(metric)});
  row.push_back({interval_text(metric)});
  row.push_back({metric.verdict ? name_of(*metric.verdict) : "", mood_of(metric)});
  row.push_back({notes.refer(metric.reason, metric.customers_needed), tone::doubtful});
}

cell load_cell(std::optional<double> load, const std::optional<interval>& bounds, std::optional<bool> stable) {
  std::string text = "unknown";
  if (load && bounds) {
    text = estimate_digits(*load, bounds->half_width) + " " + interval_digits(*load, *bounds);
  } else if (load) {
    text = significant(*load, std::abs(*load - 1) < 1e-3 ? 12 : 5);  // near 1, the distance from it is what matters
  }
  if (stable.value_or(false)) return {text};
  return {text + (stable ? " (unstable)" : " (too close to call)"), tone::doubtful};
}

std::string describe_run(file_points points) {
  std::vector<run_summary> runs;
  for (const result& point : points) {
    if (point.run && point.run->replications > 0) runs.push_back(*point.run);
  }
  if (runs.empty()) return "";
  const run_summary& first = runs.front();
  const std::string replications = span_of(runs, &run_summary::replications);
  std::string text = fmt::format("{} replication{}", replications, replications == "1" ? "" : "s");
  if (const std::string customers = span_of(runs, &run_summary::customers); customers != "0") {
    text += fmt::format(" of {} customers after a warm-up of {}", customers, span_of(runs, &run_summary::warmup));
  }
  text += fmt::format("; seed {}; {} intervals", first.seed, percent(first.confidence));
  if (first.tolerance) text += "; tolerance " + percent(*first.tolerance);
  return first.method == method::splitting ? text + "; splitting" : text;
}

table metric_table(file_points points, selection which, footnotes& notes) {
  const auto swept = varied_params(points);
  if (which != selection::failures && !points.front().metrics.empty() && suits_wide_table(points)) {
    return wide_table(points, swept, which, notes);
  }
  std::vector<metric_at> entries;
  for (const result& point : points) {
    for (const metric_result& metric : point.metrics) entries.push_back({&point, &metric});
    if (point.growth_rate) entries.push_back({&point, &*point.growth_rate});
  }
  return tall_table(std::move(entries), swept, "metric", which, notes);
}

table quantity_table(file_points points, selection which, footnotes& notes) {
  std::vector<metric_at> entries;
  for (const result& point : points) {
    for (const metric_result& quantity : point.quantities) entries.push_back({&point, &quantity});
  }
  return tall_table(std::move(entries), varied_params(points), "quantity", which, notes);
}

table claim_table(std::vector<claim_group> groups, const std::vector<std::string>& swept, footnotes& notes) {
  std::ranges::stable_sort(groups, {}, [](const claim_group& group) { return urgency(group.mood()); });
  const bool has_ranges = std::ranges::any_of(groups, [](const claim_group& group) { return group.values.size() > 1; });
  table grid{.columns = {{"claim"},
                         {"verdict"},
                         {"values"},
                         {has_ranges ? "worst value" : "metric"},
                         {"at"},
                         {"claimed", true},
                         {"true", true},
                         {"gap"},
                         {"judged by"},
                         {""}}};
  for (const claim_group& group : groups) {
    const claim_result& worst = *group.worst.claim;
    const auto alike =
        std::ranges::count(group.values, group.verdict, [](const auto& at) { return at.claim->verdict; });
    const std::string values =
        alike < std::ssize(group.values) ? grouped(alike) + " of " + grouped(group.values.size()) : grouped(alike);
    const bool is_open = needs_attention(group.mood()) && group.verdict != claim_verdict::refuted;
    grid.rows.push_back({{worst.label.empty() ? fmt::format("claim {}", worst.number) : worst.label},
                         {verdict_text(group), group.mood()},
                         {has_ranges ? values : ""},
                         {worst.metric},
                         {describe_point(*group.worst.point, swept)},
                         {worst.printed.empty() ? significant(worst.claimed, 10) : worst.printed},
                         {truth_text(group.worst)},
                         {gap_text(worst)},
                         {worst.judged_by, tone::quiet},
                         {is_open ? notes.refer(worst.reason, worst.customers_needed) : "", tone::doubtful}});
  }
  return grid;
}

void shorten(table& grid, std::size_t rows) {
  if (grid.rows.size() <= rows) return;
  grid.footnote = fmt::format("and {}; --verbose shows all", counted(grid.rows.size() - rows, "more row"));
  grid.rows.resize(rows);
}

}  // namespace furlough::report
