#include "tests/paper_checks.hpp"

namespace furlough::paper_checks {
namespace {

using namespace analytic;

const std::string two_speeds = "{ dist = 'ph', alpha = [0.8, 0.2], S = [[-3, 0], [0, -0.05]] }";
const std::string example_one = "{ dist = 'ph', alpha = [0.77, 0.23], S = [[-4, 2], [0, -3]] }";

std::string exponential(double rate) { return fmt::format("{{ dist = 'exponential', rate = {} }}", rate); }
std::string at_rate(double eta) { return "service = " + exponential(eta) + "\ninterrupt = true\n"; }

std::string plain(const std::string& gap) {
  return "arrivals.interarrival = " + gap + "\nservice.duration = " + exponential(1) + "\n";
}

std::string chen_model(const std::string& gap, const std::string& vacation, const std::string& rest) {
  return plain(gap) + "[vacation]\npolicy = 'multiple'\nduration = " + vacation + "\n" + rest;
}

names every_metric(const names& states) {
  names asked = with_states({"throughput", "utilization", "busy_period.mean"}, states);
  for (const std::string count : {"in_system.", "at_arrival.", "at_departure."}) {
    for (const char* statistic : {"mean", "var", "pmf[0..2]", "tail[40]", "pgf[0.3]"})
      asked.push_back(count + statistic);
  }
  for (const std::string delay : {"wait.", "final_wait.", "sojourn."}) {
    for (const char* statistic : {"mean", "var", "cdf[1.5]", "quantile[0.99]", "lst[0.5]"}) {
      asked.push_back(delay + statistic);
    }
  }
  return asked;
}

TEST_CASE("seeded phase-type instances agree with qbd") {
  random_parts random(1);
  for (int round = 0; round < 40; ++round) {
    const std::string gap = random.phase_type(1 / random.between(0.2, 0.9));
    const std::string vacation = random.phase_type(random.between(0.3, 10));
    const double eta = random.between(0.05, 1.5);
    const names kinds = {at_rate(eta), fmt::format("speed = {}\ninterrupt = true", eta), ""};
    check_against_qbd(chen_solver, chen_model(gap, vacation, kinds[round % 3]), every_metric({"busy", "vacation"}));
    if (round % 10 == 0) check_against_qbd(chen_solver, plain(gap), every_metric({"busy", "idle"}));
  }
}

TEST_CASE("the case that Theorem 1 excludes is solved, as is a renewal process written as a MAP") {
  const names asked = every_metric({"busy", "vacation"});
  // ξ = 0.6, so η − μ(1 − ξ) = −0.3 is an eigenvalue of S.
  const std::string vacation = "{ dist = 'ph', alpha = [0.5, 0.5], S = [[-2, 1], [0, -0.3]] }";
  const std::string excluded = chen_model(exponential(0.6), vacation, at_rate(0.1));
  check_against_qbd(chen_solver, excluded, asked);
  const std::string rest = excluded.substr(excluded.find('\n'));
  check_against_qbd(chen_solver, "arrivals.mmpp = { Q = [[-1, 1], [1, -1]], rates = [1.2, 0] }" + rest, asked);
  CHECK(chen_solver.obstacle(queue_of("arrivals.mmpp = { Q = [[-1, 1], [1, -1]], rates = [1.2, 0.1] }" + rest)));
}

TEST_CASE("general interarrival laws agree with the simulation") {
  const names asked = with_states({"at_arrival.mean", "in_system.mean", "in_system.pmf[1]", "wait.mean", "wait.cdf[1]",
                                   "final_wait.lst[0.5]", "sojourn.mean", "utilization"},
                                  {"busy"});
  for (const char* gap : {"{ dist = 'deterministic', value = 2 }", "{ dist = 'gamma', shape = 0.7, mean = 3 }",
                          "{ dist = 'uniform', min = 0.5, max = 4 }", "{ dist = 'lognormal', mean = 3, cv = 1 }",
                          "{ dist = 'weibull', shape = 1.7, mean = 2.5 }", "{ dist = 'pareto', shape = 4.5, mean = 2 }",
                          "{ dist = 'table', values = [0.5, 4], probs = [0.4, 0.6] }"}) {
    check_against_simulation(chen_solver, chen_model(gap, two_speeds, at_rate(0.2)), asked, 0.04);
  }
}

TEST_CASE("quadrature and closed forms agree where a law can be written either way") {
  const auto with_shape = [](const char* shape) {
    const std::string gap = fmt::format("{{ dist = 'gamma', shape = {}, mean = 1.25 }}", shape);
    return solved(chen_solver, chen_model(gap, two_speeds, at_rate(0.2)));
  };
  const solved closed = with_shape("2"), integrated = with_shape("2.0000000000000004");
  for (const char* name : {"in_system.var", "at_arrival.tail[300]", "wait.quantile[0.999]", "chen.pi[0,2]"}) {
    integrated.check(name, closed(name), 1e-9);
  }
}

TEST_CASE("closed forms lie within the stated errors, in heavy traffic and far tails") {
  for (const double rho : {0.001, 0.5, 0.999, 0.999999}) {
    const solved same_rate(chen_solver, chen_model(exponential(rho), two_speeds, at_rate(1)));  // M/M/1
    same_rate.check("in_system.pmf[0]", 1 - rho, 1e-7);
    same_rate.check("sojourn.var", 1 / ((1 - rho) * (1 - rho)), 1e-6);
    same_rate.check("sojourn.quantile[0.9]", std::log(10) / (1 - rho), 1e-7);
    same_rate.check("at_arrival.tail[80]", std::pow(rho, 80), 1e-7);
    // The decomposition for classic vacations: the mean of what is left of one is E[V²]/(2E[V]).
    const double left = (0.8 / 9 + 0.2 * 400) / (0.8 / 3 + 0.2 * 20);
    solved(chen_solver, chen_model(exponential(rho), two_speeds, "")).check("wait.mean", rho / (1 - rho) + left, 1e-7);
  }
}

TEST_CASE("the parts of the queue length and of the wait add up") {
  const solved chen(chen_solver, chen_model("{ dist = 'deterministic', value = 1.6 }", two_speeds, at_rate(0.2)));
  const double xi = chen("chen.xi"), K = chen("chen.K"), H0 = chen("chen.H0"), H1 = chen("chen.H1");
  CHECK(xi == close_to(std::exp(-1.6 * (1 - xi))));
  CHECK(xi / (1 - xi) + chen("chen.L_d_mean") == close_to(chen("at_arrival.mean")));
  CHECK((1 - xi) * (xi * xi * chen("chen.L_d[0]") + xi * chen("chen.L_d[1]") + chen("chen.L_d[2]")) ==
        close_to(chen("chen.pi[2,0]") + chen("chen.pi[2,1]") + chen("chen.pi[2,2]")));
  CHECK(chen("chen.L_d[0]") + chen("chen.gamma[1]") + chen("chen.gamma[2]") == close_to(1));
  CHECK(H1 * chen("chen.W1_mean") + H0 * chen("chen.W2_mean") == close_to(chen("wait.mean")));
  CHECK(K + H1 * chen("chen.W1_cdf[2]") + H0 * chen("chen.W2_cdf[2]") == close_to(chen("wait.cdf[2]")));
  CHECK(chen("chen.R[3,3]") == close_to(std::exp(-1.6 * 0.25)));
  CHECK(chen.refuses("chen.R[4,1]", "from 1 to 3"));
  CHECK(chen.refuses("chen.zeta", "chen.xi"));
}

TEST_CASE("other models get a reason") {
  const std::string law = exponential(5);
  for (const std::string& rest :
       names{"speed = 0.5", "speed = 0.5\ninterrupt = 0.9", "delay = " + law, "[queue]\ncapacity = 9",
             "service = { dist = 'erlang', phases = 2, mean = 2 }\ninterrupt = true", "[setup]\nthreshold = 2",
             "[setup]\nduration = " + law, "[breaks]\nduration = " + law,
             fmt::format("[breakdown]\nup = {0}\ndown = {0}", law)}) {
    CHECK_MESSAGE(chen_solver.obstacle(queue_of(chen_model(exponential(0.2), two_speeds, rest))), rest);
  }
  CHECK(chen_solver.obstacle(queue_of(chen_model(exponential(0.2), "{ dist = 'deterministic', value = 1 }", ""))));
  CHECK(chen_solver.obstacle(queue_of(
      chen_model("{ dist = 'pareto', shape = 3, mean = 2 }", "{ dist = 'erlang', phases = 99, mean = 1 }", ""))));
  CHECK(solved(chen_solver, chen_model(exponential(1), two_speeds, "")).refuses("wait.mean", "no steady state"));
}

TEST_CASE("the printed sigma_0 gives the numbers of Example 1") {
  const double lambda = 0.6, mu = 1, eta = 0.5, xi = 0.6;
  const matrix I = identity(2), e = ones(2), beta = {{0.77, 0.23}}, S = {{-4, 2}, {0, -3}}, S_eta = S - eta * I;
  const matrix H = lambda * inverse(lambda * I - S_eta), N = inverse(I - H);
  const matrix G = solve(S_eta + mu * (I - H), S - eta * H), H_0 = (xi * I - H) * G * e;
  const matrix S_star = S - S * e * beta, renewed = lambda * inverse(lambda * I - S_star);

  // With Poisson arrivals each integral over the interarrival time is a product of inverses.
  const matrix after_service = mu * ((lambda / (lambda + mu * (1 - xi)) * I - H) * G * e * beta * renewed) / lambda;
  const matrix corrected = eta / lambda * (H * renewed);
  // The printed term is E[∫ η exp((S − ηI)u) du · eβ exp(S*T)], over 0 < u < T.
  const matrix joint = lambda * inverse(lambda * identity(4) - kronecker_sum(S_eta, S_star));
  const matrix both = kronecker_product(I, beta) * joint * kronecker_product(e, I);
  const matrix printed = eta * solve(-S_eta, e * beta * renewed - both);

  const auto pi0_with = [&](const matrix& sigma) {
    const matrix pi = stationary_vector(after_service + sigma);
    return pi / sum(pi * N * (e + H_0 / (1 - xi)));
  };
  const solved chen(chen_solver, chen_model(exponential(lambda), example_one, at_rate(eta)));
  CHECK(pi0_with(corrected)(0, 0) == close_to(chen("chen.pi[0,1]")));
  const matrix pi0 = pi0_with(printed);
  int cells = 0;
  for (const model::claim& claim : model::document::load("configs/papers/chen/example_1.toml").at().claims) {
    if (claim.label != "Table 1") continue;
    const auto k = static_cast<int>(claim.metric.argument);
    const matrix away = pi0 * power(H, k);
    const double busy = sum((std::pow(xi, k) * pi0 - away) * G);
    const int j = claim.metric.indices.size() == 2 ? static_cast<int>(claim.metric.indices[1]) : -1;
    const double cell = j < 0 ? busy + sum(away) : j == 0 ? busy : away(0, j - 1);
    CHECK_MESSAGE(std::abs(cell - claim.value) <= claim.slack, claim.metric.name, " is ", cell);
    ++cells;
  }
  CHECK(cells == 39);

  const matrix K_pi = pi0 / (1 - xi), C = S_eta + mu * (I - H);
  CHECK(std::abs(xi / (1 - xi) + (mu - eta) * sum(K_pi * (H - xi * I) * inverse(C) * N) - 1.6033) < 0.5e-4);
  const matrix bracket = xi / (1 - xi) * ((xi * I - H) * G) - mu * (1 - xi) * (H * inverse(S_eta)) +
                         (I + mu * (1 - xi) * inverse(S_eta)) * G;
  // E(W) as scanned is near the printed 1.9875, but is not it.
  CHECK(std::abs(sum(K_pi * N * bracket) / mu - 1.9908) < 0.5e-4);
}

}  // namespace
}  // namespace furlough::paper_checks
