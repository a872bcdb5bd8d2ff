#include "tests/laws/time_off_models.hpp"

namespace furlough::paper_checks {
namespace {

const solver& keilson_servi = analytic::keilson_servi_solver;

std::string capacity(std::int64_t K) { return fmt::format("[queue]\ncapacity = {}\n", K); }

std::string priority(double rate, const std::string& service) {
  return fmt::format("[priority]\ninterarrival = {{ dist = 'exponential', rate = {} }}\nservice = {}\n", rate, service);
}

std::string obstacle_to(const std::string& text) { return keilson_servi.obstacle(queue_of(text)).value_or(""); }

}  // namespace

TEST_CASE("M/M/1/K is right at any load, down to 1e-200") {
  for (const auto& [rho, K] : {std::pair{0.5, 1}, {0.5, 332}, {0.25, 332}, {0.9375, 3000}, {3.0, 200}}) {
    const solved queue(keilson_servi, poisson_queue(rho, exponential_of_mean(1)) + capacity(K));
    const long double empty = (1.0L - rho) / (1 - std::pow(1.0L * rho, K + 1));
    queue.check("blocking", static_cast<double>(empty * std::pow(1.0L * rho, K)));
    queue.check("in_system.pmf[0]", static_cast<double>(empty));
  }
  solved(keilson_servi, poisson_queue(1, exponential_of_mean(1)) + capacity(20000))
      .check("blocking", 1 / 20001.0, 1e-9);
}

TEST_CASE("blocking in M/D/1/K follows the nearest pole, where the paper's recursion has stalled") {
  long double z = 3;
  for (int step = 0; step < 200; ++step) z = 1 + 2 * std::log(z);
  for (const int K : {40, 185}) {
    const solved queue(keilson_servi, poisson_queue(0.5, fixed_at(1)) + capacity(K));
    const auto E_K = static_cast<double>(0.5L * std::pow(z, 1 - K) / (z / 2 - 1));
    queue.check("keilson-servi.E_K", E_K);
    queue.check("keilson-servi.B", E_K / 2);
    queue.check("blocking", E_K / 2);
    const answer by_recursion = queue.at(fmt::format("keilson-servi.E[{}]", K));
    CHECK(std::abs(by_recursion.value.value_or(NAN) - E_K) <= by_recursion.error);
    CHECK(by_recursion.error > 1e3 * E_K);
  }
}

TEST_CASE("a huge capacity costs nothing if the queue never nears it, and is refused if it does") {
  const std::string buffer = capacity(1'000'000'000);
  solved(keilson_servi, poisson_queue(0.5, fixed_at(1)) + buffer).check("in_system.mean", 0.75);
  CHECK(solved(keilson_servi, poisson_queue(2, fixed_at(1)) + buffer).refuses("blocking", "limit"));
}

TEST_CASE("Pollaczek and Khinchine's mean and the vacation's share hold up to load 1 − 1e-6") {
  for (const double lambda : {1e-6, 0.6, 1 - 1e-6}) {
    const solved queue(keilson_servi, poisson_queue(lambda, "{ dist = 'lognormal', mean = 1, cv = 2 }") +
                                          vacation_of("multiple", "{ dist = 'pareto', shape = 3, min = 2 }"));
    queue.check("wait.mean", lambda * 5 / (2 * (1 - lambda)) + 2, 1e-7);
    CHECK(queue.refuses("wait.var", "infinite"));
  }
}

TEST_CASE("the wait in M/D/1 has Erlang's distribution, at its kinks too") {
  const solved queue(keilson_servi, poisson_queue(0.7, fixed_at(1)));
  for (const double x : {0.0, 0.4, 1.0, 2.0, 5.5}) {
    long double total = 0;
    for (int k = 0; k <= x; ++k)
      total += std::pow(0.7L * (k - x), k) / std::tgamma(k + 1.0L) * std::exp(0.7L * (x - k));
    queue.check(fmt::format("wait.cdf[{}]", x), static_cast<double>(0.3L * total), 1e-6);
    queue.check(fmt::format("sojourn.cdf[{}]", x + 1), static_cast<double>(0.3L * total), 1e-6);
  }
  queue.check("sojourn.quantile[0.2]", 1);
  queue.check("wait.quantile[0.5]", std::log(0.5 / 0.3) / 0.7, 1e-7);
}

TEST_CASE("a priority class gives the classical preemptive-resume means") {
  const solved queue(keilson_servi,
                     poisson_queue(0.25, fixed_at(2)) + priority(0.5, "{ dist = 'uniform', min = 0, max = 1 }"));
  const double residual = (0.25 * 4 + 0.5 / 3) / 2;
  queue.check("wait.mean", residual / (0.75 * 0.25));
  queue.check("sojourn.mean", residual / (0.75 * 0.25) + 2 / 0.75);
  queue.check("priority.sojourn.mean", 0.5 + 0.5 / 6 / 0.75);
  queue.check("priority.in_system.mean", 0.25 + 0.25 / 6 / 0.75);
}

TEST_CASE("with equal exponential services, the two classes together are M/M/1") {
  // The ordinary class's levels come from Takács's equation term by term, and its moments by another route.
  const solved queue(keilson_servi,
                     poisson_queue(0.25, exponential_of_mean(1)) + priority(0.5, exponential_of_mean(1)));
  const solved buffered(keilson_servi, poisson_queue(0.25, exponential_of_mean(1)) +
                                           priority(0.5, exponential_of_mean(1)) + capacity(250));
  for (const solved* one : {&queue, &buffered}) one->check("in_system.mean", 3 - 1);
  for (const char* name : {"in_system.var", "in_system.pgf[0.3]", "in_system.tail[30]"})
    CHECK(queue(name) == close_to(buffered(name)));
}

TEST_CASE("eq. 4.10 is the loss, and eq. 1.1 bounds it") {
  random_parts random(7);
  for (int trial = 0; trial < 20; ++trial) {
    const random_time_off off(random);
    const solved queue(
        keilson_servi,
        poisson_queue(0.4, "{ dist = 'weibull', shape = 0.7, mean = 1 }") + off.text + capacity(off.threshold + trial) +
            fmt::format("[breaks]\nduration = [{}, {}, {}]\n", fixed_at(2), fixed_at(0), random.phase_type(0.3)) +
            (trial % 2 == 0 ? priority(0.2, fixed_at(1)) : ""));
    CHECK(queue("keilson-servi.B") == close_to(queue("blocking")));
    CHECK(queue("keilson-servi.bound") > queue("blocking"));
  }
}

TEST_CASE("random phase-type models agree with qbd") {
  random_parts random(1989);
  for (int trial = 0; trial < 120; ++trial) {
    random_time_off off(random);
    const bool is_finite = trial % 2 == 1;
    std::string text = poisson_queue(random.between(0.1, is_finite ? 2 : 0.65), random.phase_type(1));
    const int extra = random.up_to(4);
    if (extra == 1) {
      text += "first = [" + random.phase_type(2) + "]\n";
      off.states.emplace_back("first1");
    } else if (extra == 2) {
      text +=
          fmt::format("[breaks]\nprobability = {}\nduration = {}\n", random.between(0.1, 1), random.phase_type(0.4));
      off.states.emplace_back("break");
    } else if (extra == 3) {
      text += fmt::format("[breaks]\nduration = [{}, {}]\n", random.phase_type(1), random.phase_type(0.4));
      off.states.insert(off.states.end(), {"break1", "break2"});
    }
    text += off.text + (is_finite ? capacity(off.threshold + 1 + random.up_to(12)) : "");
    check_against_qbd(keilson_servi, text, with_states(queue_metrics(), off.states));
    if (is_finite) {
      check_against_qbd(keilson_servi, text, {"blocking"});
    } else {
      check_against_qbd(keilson_servi, text, {"in_system.tail[60]"});
      if (off.threshold == 1 && extra != 3) check_against_qbd(keilson_servi, text, delay_metrics());
    }
  }
}

TEST_CASE("breakdowns agree with qbd") {
  const std::string text = poisson_queue(0.5, "{ dist = 'erlang', phases = 2, mean = 1 }") +
                           "[breakdown]\nup = " + exponential_of_mean(6) +
                           "\ndown = { dist = 'erlang', phases = 3, mean = 2 }\n";
  check_against_qbd(keilson_servi, text, delay_metrics());
  check_against_qbd(keilson_servi, text + "[setup]\nthreshold = 3\n" + capacity(6),
                    with_states(queue_metrics(), {"busy", "idle"}));
}

TEST_CASE("general laws with a priority class agree with the simulation") {
  const std::string first_class = priority(0.3, "{ dist = 'table', values = [0.5, 2], probs = [0.75, 0.25] }");
  const std::string uniform = "{ dist = 'uniform', min = 0.5, max = 2 }";
  names delays = delay_metrics();
  delays.insert(delays.end(), {"priority.sojourn.mean", "in_system.tail[4]"});
  check_against_simulation(keilson_servi,
                           poisson_queue(0.3, "{ dist = 'gamma', shape = 2.5, mean = 1 }") + "first = [" +
                               fixed_at(1.5) + "]\n" + vacation_of("multiple", uniform, fixed_at(1)) + first_class,
                           with_states(delays, {"first1", "busy", "linger", "vacation"}), 0.03);
  check_against_simulation(
      keilson_servi,
      poisson_queue(0.7, "{ dist = 'pareto', shape = 6, mean = 0.8 }") + vacation_of("single", uniform, fixed_at(1)) +
          "[setup]\nthreshold = 3\nduration = { dist = 'lognormal', mean = 1, cv = 0.5 }\n" +
          "[breaks]\nprobability = 0.5\nduration = [" + fixed_at(1) +
          ", { dist = 'weibull', shape = 2, mean = 0.3 }]\n" + first_class + capacity(6),
      with_states(queue_metrics(), {"busy", "linger", "vacation", "idle", "setup", "break1", "break2"}), 0.01);
}

TEST_CASE("a setup of length 0 does not wait for a priority customer") {
  const std::string text = poisson_queue(0.2, fixed_at(1)) + priority(0.3, fixed_at(1.5));
  const solved instant(keilson_servi, text + "[setup]\nduration = " + fixed_at(0));
  CHECK(instant("state[setup]") == 0);
  CHECK(instant("state[busy]") == close_to(solved(keilson_servi, text)("state[busy]")));
}

TEST_CASE("what the method cannot give gets a reason") {
  const std::string plain = poisson_queue(0.5, fixed_at(1));
  CHECK(solved(keilson_servi, poisson_queue(1, fixed_at(1))).refuses("throughput", "no steady state"));
  CHECK(solved(keilson_servi, plain + priority(1, fixed_at(1)) + capacity(3)).refuses("blocking", "priority class"));
  CHECK(solved(keilson_servi, poisson_queue(2, fixed_at(1)) + capacity(3))
            .refuses("keilson-servi.E_K", "no steady state"));
  CHECK(solved(keilson_servi, poisson_queue(0.5, "{ dist = 'pareto', shape = 2, mean = 1 }"))
            .refuses("wait.mean", "infinite"));
  CHECK(solved(keilson_servi, plain + capacity(3)).refuses("wait.var", "only the mean"));
  CHECK(solved(keilson_servi, plain + "[setup]\nthreshold = 2\n").refuses("wait.cdf[1]", "later arrivals"));
  CHECK(solved(keilson_servi, plain).refuses("in_system.mean@1", "steady state only"));
  CHECK(solved(keilson_servi, plain).refuses("keilson-servi.xi", "keilson-servi.e_VK"));
}

TEST_CASE("models beyond the method are turned down") {
  const std::string plain = poisson_queue(0.2, fixed_at(1));
  const std::string breakdown = "[breakdown]\ndown = " + fixed_at(1) + "\nup = ";
  const auto mentions = [](const std::string& text, const char* words) {
    return obstacle_to(text).find(words) != std::string::npos;
  };
  CHECK(mentions(poisson_queue(0.2, fixed_at(1), fixed_at(2)), "batches"));
  CHECK(
      mentions("[arrivals]\ninterarrival = " + fixed_at(2) + "\n[service]\nduration = " + fixed_at(1), "not Poisson"));
  CHECK(mentions(plain + vacation_of("single", fixed_at(1)) + "speed = 0.5\n", "works during"));
  CHECK(mentions(plain + "first = [" + fixed_at(1) + ", " + fixed_at(2) + "]\n", "more than one"));
  CHECK(mentions(plain + breakdown + fixed_at(9), "not exponential"));
  CHECK(mentions(plain + vacation_of("single", fixed_at(1)) + breakdown + exponential_of_mean(9), "timer runs on"));
  CHECK(mentions(plain + "[priority]\ninterarrival = " + fixed_at(9) + "\nservice = " + fixed_at(1), "not Poisson"));
  CHECK(mentions(plain + capacity(2) + "[initial]\ncustomers = 2\nstate = 'idle'\n", "never admits"));
}

}  // namespace furlough::paper_checks
