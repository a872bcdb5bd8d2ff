#include "report/layout.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "report/csv.hpp"
#include "report/json.hpp"
#include "tests/report/examples.hpp"

using namespace furlough;
using namespace furlough::report;
using namespace furlough::report::examples;

TEST_CASE("a refuted formula is reported once, at its worst point, with the gap") {
  results all = load_sweep(3);
  add_wrong_formula(all, claim_verdict::holds);
  const std::string text = to_text(outline_of(all, detail::brief));
  REQUIRE(occurrences(text, "Theorem 1") == 1);
  const std::string row =
      text.substr(text.find("Theorem 1"), text.find('\n', text.find("Theorem 1")) - text.find("Theorem 1"));
  CHECK(occurrences(row, "rho = 0.75") == 1);
  CHECK(occurrences(row, "-2.25 (-75%)") == 1);
  CHECK(occurrences(text, "Failed: 1 claim not as expected") == 1);
  CHECK(occurrences(text, "warm-up of 250") == 1);
}

TEST_CASE("a formula that is refuted as expected passes, even where it happens to be right") {
  results all = load_sweep(3);
  add_wrong_formula(all, claim_verdict::refuted);
  all.points[0].claims[0].verdict = claim_verdict::holds;
  const std::string text = to_text(outline_of(all, detail::brief));
  CHECK(occurrences(text, "2 of 3") == 1);
  CHECK(occurrences(text, "Passed:") == 1);
}

TEST_CASE("a long table is summarised, failures first") {
  results all = load_sweep(500);
  all.points[400].metrics[0].verdict = verdict::disagree;
  const std::string brief = to_text(outline_of(all, detail::brief));
  CHECK(occurrences(brief, "\n") < 40);
  CHECK(brief.find(" disagree") < brief.find(" agree"));
  CHECK(occurrences(brief, "--verbose") == 1);
  CHECK(occurrences(to_text(outline_of(all, detail::full)), "in_system.mean") == 500);
}

TEST_CASE("several folders end in a line each, with their tolerances") {
  results all;
  for (const char* file : {"papers/a/one.toml", "papers/a/two.toml", "papers/b/one.toml"}) {
    for (const result& point : load_sweep(50, file).points) all.points.push_back(point);
  }
  all.points[60].run.emplace(run_summary{.tolerance = 0.05});
  all.points.back().metrics[0].verdict = verdict::inconclusive;
  const std::string text = to_text(outline_of(all, detail::brief));
  const std::string last = text.substr(text.rfind("\n  b "));
  const std::string before = text.substr(text.rfind("\n  a "), text.rfind("\n  b ") - text.rfind("\n  a "));
  CHECK(occurrences(last, "\n") == 2);
  CHECK(occurrences(last, "1 inconclusive") == 1);
  CHECK(occurrences(before, "1% to 5%") == 1);
  CHECK(before.ends_with("passed"));
}

TEST_CASE("colour is only added on request") {
  const outline report = outline_of(load_sweep(1), detail::brief);
  CHECK(occurrences(to_text(report), "\x1b") == 0);
  CHECK(occurrences(to_text(report, true), "\x1b[32magree") == 1);
}

TEST_CASE("what is not finite is left out of JSON and CSV") {
  results all = load_sweep(1);
  all.points[0].load = INFINITY;
  all.points[0].params[0].second = NAN;
  all.points[0].metrics[0].interval = interval{0.1 + 0.2, INFINITY, INFINITY};
  for (const std::string& text : {json_of(all), csv_of(all)}) {
    CHECK(occurrences(text, "null") + occurrences(text, "nan") + occurrences(text, ",inf") == 0);
    CHECK(occurrences(text, "0.30000000000000004") == 1);
  }
}

TEST_CASE("a param named like a CSV column does not take its place") {
  results all = load_sweep(1);
  all.points[0].params = {{"load", 2}, {"mu", 1}};
  CHECK(csv_of(all).starts_with("file,params.load,mu,load,"));
}
