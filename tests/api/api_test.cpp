#include <doctest/doctest.h>

#include "furlough/furlough.hpp"

using furlough::value;

namespace {

furlough::model_builder mm1() {
  furlough::model_builder queue;
  queue.set("params", "λ", 0.5);
  queue.set("arrivals", "interarrival", value::law("exponential", {{"rate", "λ"}}));
  queue.set("service", "duration", value::law("exponential", {{"rate", 1}}));
  return queue;
}

}  // namespace

TEST_CASE("a built model is solved, with the options over it") {
  const auto all = furlough::solve(mm1().build(), {.set = {{"λ", "3 / 4"}}});
  CHECK(all.exit_code() == 0);
  CHECK(all.points.at(0).metric("in_system.mean").exact.value_or(0) == doctest::Approx(3));
  CHECK(furlough::to_json(all).find("\"command\": \"solve\"") != std::string::npos);
}

TEST_CASE("the builder says all that a file can, and its text reads back") {
  auto queue = mm1();
  const std::vector<std::vector<double>> erlang = {{-2, 2}, {0, -2}};
  queue.set("service", "duration", value::law("ph", {{"alpha", std::vector{1.0, 0.0}}, {"S", erlang}}));
  queue.set("", "title", "a \"title\"\n[queue]").set("server", "start", "off");
  queue.set("server.states.on", "on_departure", value::list({value::table({{"when", "n == 0"}, {"to", "off"}})}));
  queue.set("server.states.off", "speed", 0);
  queue.set("server.states.off", "on_arrival",
            value::list({value::table({{"when", "n >= 3"}, {"to", "on"}, {"restart", false}})}));
  const auto all = furlough::solve(furlough::model_file::parse(queue.build().text()));
  CHECK(all.points.at(0).title == "a \"title\"\n[queue]");
  // Pollaczek-Khinchine gives 0.875, and N-policy adds (N - 1) / 2.
  CHECK(all.points.at(0).metric("in_system.mean").exact.value_or(0) == doctest::Approx(1.875));
}

TEST_CASE("a simulation is repeatable, and claims get verdicts") {
  auto queue = mm1();
  queue.add_claim({{"label", "wrong"}, {"metric", "sojourn.mean"}, {"formula", "1 / (1 + λ)"}});
  const furlough::options chosen{.run = {.seed = 3, .replications = 16, .customers = 5000},
                                 .metrics = {"sojourn.mean"}};
  const auto estimate = [&] {
    return furlough::simulate(queue.build(), chosen).points.at(0).metrics.at(0).estimate.value_or(0);
  };
  CHECK(estimate() == estimate());
  CHECK(estimate() == doctest::Approx(2).epsilon(0.05));
  const auto all = furlough::validate(queue.build(), chosen);
  CHECK(all.points.at(0).claims.at(0).verdict == furlough::claim_verdict::refuted);
  CHECK(all.exit_code() == 1);
}

TEST_CASE("a mistake is thrown, and an unstable model is not one") {
  CHECK_THROWS_AS(furlough::model_file::load("no-such-file.toml"), furlough::input_error);
  CHECK_THROWS_AS(furlough::solve(mm1().set("queue", "capacty", 3).build()), furlough::input_error);
  const auto all = furlough::solve(mm1().set("params", "λ", 2).build());
  CHECK(all.exit_code() == 3);
  CHECK(!all.points.at(0).metric("wait.mean").exact);
  CHECK(!all.points.at(0).metric("wait.mean").reason.empty());
}
