// solve, simulate and validate at the boundary and beyond it.

#include "tests/stability/support.hpp"

using namespace stability_test;

namespace {

options asking(const std::string& metric) { return {.metrics = {metric}, .threads = 1}; }

}  // namespace

TEST_CASE("every solver keeps seven digits at load 1 - 1e-6") {
  constexpr double load = 1 - 1e-6;
  const auto check_mean = [](const model_file& file, const char* solver, double truth) {
    CAPTURE(solver);
    options chosen = asking("in_system.mean");
    chosen.solver = solver;
    CHECK(solve(file, chosen).points[0].metrics[0].exact.value() == doctest::Approx(truth).epsilon(1e-7));
  };
  // Pollaczek and Khinchine's formula, plus the arrivals during what is left of a vacation.
  const std::string vacation = "vacation = { policy = \"multiple\", duration = " + exponential("0.25") + " }";
  for (const char* solver : {"chen", "qbd", "keilson-servi", "kempa", "ozawa"})
    check_mean(mm1("1 - 1e-6", vacation), solver, load / (1 - load) + 4 * load);
  check_mean(queue_of("1 - 1e-6", R"({ dist = "erlang", phases = 20, mean = 1 })", vacation), "qbd",
             load + load * load * 1.05 / (2 * (1 - load)) + 4 * load);
  for (const char* solver : {"keilson-servi", "kempa"})
    check_mean(queue_of("1 - 1e-6", fixed("1"), vacation), solver, load + load * load / (2 * (1 - load)) + 4 * load);
}

TEST_CASE("at load 1, to rounding, and above there is no steady-state mean") {
  for (const char* rate : {"1 - 1e-15", "1", "0.1 * 3 / 0.3", "1.5", "1000"}) {
    CAPTURE(rate);
    for (const results& all : {solve(mm1(rate)), simulate(mm1(rate))}) {
      CHECK(all.exit_code() == 3);
      CHECK(all.points[0].stable == false);
      for (const metric_result& metric : all.points[0].metrics) CHECK(!(metric.exact || metric.estimate));
    }
  }
}

TEST_CASE("an unstable queue grows at its drift") {
  const model_file file = mm1("0.9", "breaks = { probability = 0.5, duration = " + fixed("2") + " }");
  CHECK(solve(file).points[0].growth_rate->exact.value() == doctest::Approx(0.4).epsilon(1e-12));
  const metric_result simulated = simulate(file).points[0].growth_rate.value();
  CHECK(!simulated.exact);
  CHECK(is_near(simulated, 0.4));
  CHECK(validate(file).points[0].growth_rate->verdict == verdict::agree);
  CHECK(validate(mm1("1")).points[0].growth_rate->verdict == verdict::agree);
}

TEST_CASE("behind a finite buffer, an overloaded priority class grows") {
  const results all = validate(mm1("0.5", "queue.capacity = 5\npriority = { interarrival = " + exponential("3") +
                                              ", service = " + exponential("2") + " }"));
  CHECK(all.points[0].stable == false);
  CHECK(all.points[0].growth_rate->exact.value() == doctest::Approx(1).epsilon(1e-12));
  CHECK(all.points[0].growth_rate->verdict == verdict::agree);
}

TEST_CASE("transient metrics of an unstable queue are answered") {
  // Far from empty, the mean rises at the drift.
  const model_file file = mm1("1.5", "initial.customers = 100");
  const results solved = solve(file, asking("in_system.mean@10")),
                simulated = simulate(file, asking("in_system.mean@10"));
  CHECK(solved.exit_code() == 0);
  CHECK(simulated.exit_code() == 0);
  CHECK(solved.points[0].metrics[0].exact.value() == doctest::Approx(105).epsilon(1e-8));
  CHECK(is_near(simulated.points[0].metrics[0], 105));
}

TEST_CASE("a sweep marks its unstable points and answers the others") {
  const results all = solve(mm1("x", "sweep.x = [0.5, 1.2, 0.75]"), asking("in_system.mean"));
  CHECK(all.exit_code() == 3);
  CHECK(all.points[0].metrics[0].exact.value() == doctest::Approx(1));
  CHECK(all.points[1].stable == false);
  CHECK(all.points[2].metrics[0].exact.value() == doctest::Approx(3));
}

TEST_CASE("a load without a formula is estimated, and may be too close to call") {
  const auto restarted = [](const std::string& load) {
    return simulate(queue_of(load + " / (exp(1) - 1)", fixed("1"), restarts_at("1")), asking("throughput"));
  };
  const result over = restarted("1.1").points[0];
  CHECK(over.stable == false);
  CHECK(std::abs(over.load.value() - 1.1) <= 2 * over.load_interval.value().half_width);
  CHECK(is_near(over.growth_rate.value(), 0.1 / std::expm1(1)));
  CHECK(restarted("0.7").points[0].stable == true);

  const results level = restarted("1");
  CHECK(level.exit_code() == 3);
  CHECK(!level.points[0].stable.has_value());
  CHECK(says(level.points[0].missing.at(0), "too close to call"));
}
