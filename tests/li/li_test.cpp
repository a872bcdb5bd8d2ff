#include <array>
#include <map>

#include "tests/paper_checks.hpp"

namespace furlough::paper_checks {
namespace {

using analytic::li_solver;

const std::string slotted = "ties = ['arrival', 'departure', 'timer']\n";

std::string geometric(double p) { return fmt::format("{{ dist = 'geometric', p = {} }}", p); }
std::string two_values(int a, int b, double p) {
  return fmt::format("{{ dist = 'table', values = [{}, {}], probs = [{}, {}] }}", a, b, p, 1 - p);
}

std::string without_vacations(double lambda, const std::string& service) {
  return fmt::format("{}arrivals.interarrival = {}\nservice.duration = {}\n", slotted, geometric(lambda), service);
}

std::string li_model(double lambda, const std::string& service, double theta, const std::string& on_vacation) {
  return fmt::format("{}[vacation]\npolicy = 'multiple'\nduration = {}\n{}\n", without_vacations(lambda, service),
                     geometric(theta), on_vacation);
}

/// The time-average distribution of (customers, on vacation), from the chain of (customers, mode, slots of service
/// left) between instants. A service takes 1 to 4 slots, with these probabilities.
std::map<std::pair<int, bool>, double> slot_by_slot(double lambda, double theta, const std::array<double, 4>& normal,
                                                    const std::array<double, 4>& slow) {
  constexpr int most = 60;
  const auto index = [](int n, bool away, int left) { return n == 0 ? 0 : 8 * n - 8 + (away ? 4 : 0) + left; };
  analytic::matrix P(8 * most + 1, 8 * most + 1);
  const auto step = [&](int n, bool away, int left, bool arrival, bool returns) {
    const double chance = (arrival ? lambda : 1 - lambda) * (returns ? theta : 1 - theta);
    const int next = std::min(most, n + (arrival ? 1 : 0) - (left == 1 ? 1 : 0));
    const bool stays_away = away && !returns;
    if (next == 0 || (left > 1 && away == stays_away)) {
      P(index(n, away, left), index(next, away, left - 1)) += chance;
      return;
    }
    for (int slots = 1; slots <= 4; ++slots) {
      P(index(n, away, left), index(next, stays_away, slots)) += chance * (stays_away ? slow : normal)[slots - 1];
    }
  };
  const auto decoded = [](int i) { return std::tuple{(i + 7) / 8, (i + 7) % 8 >= 4, i == 0 ? 0 : (i - 1) % 4 + 1}; };
  for (int i = 0; i < P.rows(); ++i) {
    const auto [n, away, left] = decoded(i);
    for (int events = 0; events < 4; ++events) step(n, away, left, events % 2 == 1, events >= 2);
  }
  const analytic::matrix pi = analytic::stationary_vector(P);
  std::map<std::pair<int, bool>, double> shares;
  for (int i = 0; i < P.rows(); ++i) shares[{std::get<0>(decoded(i)), std::get<1>(decoded(i))}] += pi(0, i);
  return shares;
}

TEST_CASE("seeded instances match a chain that steps slot by slot") {
  random_parts random(1);
  for (int round = 0; round < 12; ++round) {
    const double lambda = random.between(0.05, 0.25), theta = random.between(0.05, 0.9);
    const double p = random.between(0.3, 0.9), q = random.between(0.1, 0.9);
    auto shares = slot_by_slot(lambda, theta, {p, 0, 1 - p, 0}, {0, q, 0, 1 - q});
    const solved li(li_solver, li_model(lambda, two_values(1, 3, p), theta, "service = " + two_values(2, 4, q)));
    double mean = 0, square = 0, away = 0, tail = 0, pgf = 0;
    for (const auto& [state, share] : shares) {
      mean += state.first * share;
      square += state.first * state.first * share;
      away += state.second ? share : 0;
      tail += state.first >= 12 ? share : 0;
      pgf += std::pow(0.4, state.first) * share;
    }
    CHECK(li("in_system.mean") == close_to(mean));
    CHECK(li("in_system.var") == close_to(square - mean * mean));
    CHECK(li("in_system.tail[12]") == close_to(tail));
    CHECK(li("in_system.pgf[0.4]") == close_to(pgf));
    CHECK(li("state[vacation]") == close_to(away));
    CHECK(li("utilization") == close_to(1 - shares[{0, true}]));
    for (const int k : {1, 2, 20}) {
      const double truth = shares[{k, true}] + shares[{k, false}];
      CHECK(li(fmt::format("in_system.pmf[{}]", k)) == close_to(truth));                                // from the PGF
      CHECK(li(fmt::format("li.pi[{},0]", k)) + li(fmt::format("li.pi[{},1]", k)) == close_to(truth));  // eq. 11
    }
  }
}

TEST_CASE("every kind of metric agrees with the simulation") {
  const names asked = with_states({"in_system.mean", "at_arrival.pmf[1]", "at_departure.tail[2]", "wait.mean",
                                   "wait.var", "wait.cdf[0]", "wait.lst[0.3]", "final_wait.mean", "final_wait.cdf[2]",
                                   "sojourn.var", "sojourn.cdf[4]", "utilization", "busy_period.mean"},
                                  {"busy", "vacation"});
  const std::string service = "{ dist = 'negative_binomial', r = 2, p = 0.8 }";
  for (const std::string& on_vacation :
       names{"service = " + two_values(2, 5, 0.5), "speed = 0.5\nrestart = true", ""}) {
    check_against_simulation(li_solver, li_model(0.2, service, 0.2, on_vacation), asked, 0.03);
  }
  check_against_simulation(li_solver, without_vacations(0.2, service),
                           with_states({"wait.mean", "at_arrival.mean", "busy_period.mean"}, {"idle", "busy"}), 0.03);
}

TEST_CASE("closed forms lie within the stated errors, in heavy traffic and far tails") {
  for (const double rho : {1.0 / 1024, 0.5, 1 - 1.0 / 1024, 1 - std::ldexp(1, -20)}) {
    const double lambda = rho / 2, plain = lambda / (1 - rho);  // the mean wait with two slots a service
    const std::string two_slots = "{ dist = 'deterministic', value = 2 }";
    solved(li_solver, without_vacations(lambda, two_slots)).check("wait.mean", plain, 1e-7);
    solved(li_solver, li_model(lambda, two_slots, 1.0 / 64, "")).check("wait.mean", plain + 63, 1e-7);

    // With one geometric law on both sides this is Geo/Geo/1: a birth-and-death chain, whose sojourn is geometric.
    const solved same(li_solver, li_model(lambda, geometric(0.5), 0.25, "service = " + geometric(0.5)));
    const double ratio = lambda / (1 - lambda), stays = 0.5 / (1 - lambda), leaves = (0.5 - lambda) / (1 - lambda);
    same.check("in_system.pmf[0]", 1 - rho, 1e-7);
    CHECK(same("in_system.tail[70]") == close_to(rho * std::pow(ratio, 69), 1e-9));
    same.check("sojourn.mean", 1 / leaves, 1e-7);
    same.check("sojourn.var", stays / (leaves * leaves), 1e-6);
    same.check("sojourn.quantile[0.9]", std::ceil(std::log(0.1) / std::log1p(-leaves)), 1e-6);
    same.check("sojourn.cdf[500000]", -std::expm1(500000 * std::log1p(-leaves)), 1e-7);
    if (rho > 0.9999) {
      const double tail = rho * std::exp(999999 * std::log1p(-2 * leaves));
      same.check("in_system.tail[1000000]", tail, 1e-6);
      same.check("in_system.pmf[1000000]", 2 * leaves * tail, 1e-6);
    }
  }
}

TEST_CASE("Q_b and L_d are the distributions of eq. 13 and Theorem 4") {
  const solved li(li_solver, li_model(0.3, geometric(0.6), 0.1, "service = " + two_values(2, 5, 0.5)));
  double tail = 1, mean = 0;
  for (int k = 0; k < 120; ++k) {
    tail -= li(fmt::format("li.Q_b[{}]", k));
    mean += tail;
    if (k < 5) CHECK(li(fmt::format("li.L_d[{}]", k)) == close_to(tail / li("li.Q_b_mean")));
  }
  CHECK(mean == close_to(li("li.Q_b_mean")));
}

TEST_CASE("equivalent spellings give one answer, and other models get a reason") {
  const auto mean = [](const std::string& text) { return solved(li_solver, text)("sojourn.mean"); };
  CHECK(mean(li_model(0.2, two_values(1, 3, 0.5), 0.3, "speed = 0.5\nrestart = true")) ==
        close_to(mean(li_model(0.2, two_values(1, 3, 0.5), 0.3, "service = " + two_values(2, 6, 0.5)))));
  CHECK(mean(li_model(0.2, "{ dist = 'negative_binomial', r = 1, p = 0.5 }", 0.3, "speed = 1")) ==
        close_to(mean(without_vacations(0.2, geometric(0.5)))));

  const std::string working = "service = " + geometric(0.3) + "\n";
  for (const std::string& rest :
       names{"speed = 0.5", "speed = 0.4\nrestart = true", working + "interrupt = true", "delay = " + geometric(0.5),
             "service = { dist = 'exponential', rate = 1 }", "service = " + two_values(1, 5'000'000, 0.5),
             working + "[queue]\ncapacity = 9", working + "[setup]\nthreshold = 2",
             working + "[breaks]\nduration = " + geometric(0.9)}) {
    CHECK_MESSAGE(li_solver.obstacle(queue_of(li_model(0.1, geometric(0.6), 0.5, rest))), rest);
  }
  const std::string default_ties = li_model(0.1, geometric(0.6), 0.5, working).substr(slotted.size());
  CHECK(li_solver.obstacle(queue_of(default_ties)));
  CHECK(li_solver.obstacle(queue_of("ties = ['arrival', 'timer', 'departure']\n" + default_ties)));
  CHECK(solved(li_solver, li_model(0.6, geometric(0.6), 0.5, working)).refuses("in_system.mean", "no steady state"));
  // A rare service of 100,000 slots lies beyond the series' reach, and must not be taken for part of a geometric tail.
  const std::string rare = "service = " + two_values(1, 100'000, 1 - 1e-7);
  CHECK(solved(li_solver, li_model(0.599, geometric(0.6), 1e-5, rare)).refuses("sojourn.cdf[50000]", "terms"));
}

TEST_CASE("all of Table 1 is the printed formulas, with beta corrected, for S_v = NB(2, 2 mu_v)") {
  const std::array<std::array<double, 7>, 10> table = {{{0.10, 0.0072, 0.9301, 0.0081, 1.3661, -0.1188, 4.1083},
                                                        {0.15, 0.0149, 0.9156, 0.0163, 1.3040, -0.1809, 4.0674},
                                                        {0.20, 0.0248, 0.8989, 0.0261, 1.2426, -0.2423, 4.0204},
                                                        {0.25, 0.0363, 0.8809, 0.0372, 1.1827, -0.3022, 3.9701},
                                                        {0.30, 0.0490, 0.8620, 0.0492, 1.1248, -0.3600, 3.9181},
                                                        {0.35, 0.0629, 0.8428, 0.0618, 1.0692, -0.4157, 3.8656},
                                                        {0.40, 0.0776, 0.8235, 0.0750, 1.0159, -0.4690, 3.8133},
                                                        {0.45, 0.0929, 0.8043, 0.0885, 0.9650, -0.5199, 3.7619},
                                                        {0.50, 0.1087, 0.7852, 0.1024, 0.9165, -0.5683, 3.7116},
                                                        {0.55, 0.1248, 0.7664, 0.1164, 0.8705, -0.6144, 3.6627}}};
  const double lambda = 0.3, theta = 0.55, mu_b = 0.6, rho = lambda / mu_b, x = 1 - theta;
  for (const auto& row : table) {
    const double p = 2 * row[0];  // 1.1 in the last row, so this test cannot go through a model file
    const auto G_v = [&](double y) { return std::pow(p * y / (1 - (1 - p) * y), 2); };
    double gamma = 0;
    for (int step = 0; step < 50; ++step) gamma = G_v(x * (1 - lambda * (1 - gamma)));
    const double G = G_v(x), beta = lambda * 2 * G / (1 - (1 - p) * x);
    const double a = lambda * x / theta;
    const double P_v = (1 - rho) * G * (1 - gamma) / (1 - G - (1 - gamma) * (rho * G - a * (1 - G)));
    const double Q_b = (1 - G - (1 - gamma) * (G - a * (1 - G))) / ((1 - gamma) * (1 - G));
    // Q_b(z) = z(z − γ)θ(1 − B)/((1 − γ)(z − B)(1 − x(1 − λ + λz))); B″ cancels from its second derivative.
    const double g = 1 / (1 - gamma), h = 1 / (1 - G);
    const double slope = 1 + g + a - h;
    const double Q_b2 = slope * slope - 1 - g * g + a * a + h * h * (1 - 2 * beta);
    const double slow = beta / G + g - (1 - beta) * h;
    const double normal = lambda * lambda * 2 * (1 - mu_b) / (mu_b * mu_b) / (2 * (1 - rho)) + Q_b2 / (2 * Q_b);
    const double W = P_v * (slow / lambda - 1 / row[0]) + (1 - P_v) * normal / lambda;
    const std::array found = {
        gamma, P_v * slow + (1 - P_v) * (rho + normal), P_v, W, W - 49.0 / 33, Q_b / (mu_b * (1 - rho))};
    for (std::size_t i = 0; i < found.size(); ++i) {
      CHECK_MESSAGE(std::abs(found[i] - row[i + 1]) <= 1e-4, row[0], " column ", i, ": ", found[i]);
    }
  }
}

}  // namespace
}  // namespace furlough::paper_checks
