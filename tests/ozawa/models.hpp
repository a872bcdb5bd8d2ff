#pragma once
// Seeded instances of the examples in section 2.4 of Ozawa (2004), at loads from 0.2 to 0.9.

#include "tests/paper_checks.hpp"

namespace furlough::paper_checks {

struct example {
  std::string name;
  std::string text;
  names states;
  std::string classes;  ///< as the paper lists them, with HM where it holds
};

/// Arrivals at rate 1.
inline std::string unit_arrivals(random_parts& random, bool poisson) {
  if (poisson) return "arrivals.interarrival = { dist = 'exponential', rate = 1 }\n";
  if (random.up_to(2) == 1) return "arrivals.interarrival = " + random.phase_type(1) + "\n";
  const double flip = random.between(0.05, 2), low = random.between(0, 1);
  return fmt::format("arrivals.mmpp = {{ Q = [[-{0}, {0}], [{0}, -{0}]], rates = [{1}, {2}] }}\n", flip, low, 2 - low);
}

inline std::vector<example> ozawa_examples(random_parts& random, bool poisson = false) {
  const double load = random.between(0.2, 0.9);
  const auto model_with = [&](double service_mean, const std::string& rest) {
    return unit_arrivals(random, poisson) + "service.duration = " + random.phase_type(service_mean) + "\n" + rest;
  };
  const std::string law = random.phase_type(random.between(0.3, 8));
  const std::string other = random.phase_type(random.between(0.3, 3));
  const std::string brief = random.phase_type(load);
  const std::string vacation = "[vacation]\npolicy = 'multiple'\nduration = " + law + "\n";
  const std::string slow = fmt::format("{}speed = {}\n", vacation, random.between(0.1, 1.5));
  const std::string erlang = "service.duration = { dist = 'erlang', phases = 2, mean = 0.7 }\n";
  const std::string all = "EX, NP, VA, IID, HM";
  return {
      {"no vacations", model_with(load, ""), {"idle", "busy"}, all},
      {"multiple vacations", model_with(load, vacation), {"vacation", "busy"}, all},
      {"setup", model_with(load, "setup.duration = " + law), {"idle", "setup", "busy"}, all},
      {"N-policy", model_with(load, fmt::format("setup.threshold = {}", 1 + random.up_to(5))), {"idle", "busy"}, all},
      {"Bernoulli",
       model_with(0.7 * load, fmt::format("vacation = {{ policy = 'multiple', duration = {0} }}\n"
                                          "breaks = {{ probability = 0.3, duration = {0} }}",
                                          brief)),
       {"vacation", "break", "busy"},
       "NP, VA, IID, HM"},
      {"on-off",
       model_with(0.75 * load, "[breakdown]\nup = " + random.phase_type(3 * load) + "\ndown = " + brief),
       {"idle", "busy"},
       "VA"},
      {"repeat", model_with(load, slow + "restart = true"), {"vacation", "busy"}, "EX, NP, IID, HM"},
      {"own law", model_with(load, vacation + "service = " + other), {"vacation", "busy"}, "EX, NP, IID, HM"},
      {"resume", unit_arrivals(random, poisson) + erlang + slow, {"vacation", "busy"}, "EX, NP, HM"},
      {"exceptional",
       model_with(load, "service.first = [" + law + ", " + other + "]"),
       {"idle", "first1", "first2", "busy"},
       "EX, NP, IID, HM"}};
}

/// An MSP with three phases and two empty ones. If it is not exhaustive, every transition is possible.
inline std::string random_msp(random_parts& random, bool exhaustive) {
  using analytic::matrix;
  const auto entries = [&](int rows, int cols, bool cut) {
    matrix a(rows, cols);
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < cols; ++j) a(i, j) = cut && i > 0 && j == 0 ? 0 : random.between(0.1, 1);
    }
    return a;
  };
  const auto with_row_sums = [](matrix a, const matrix& sums) {
    const matrix now = a * analytic::ones(a.cols());
    for (int i = 0; i < a.rows(); ++i) {
      for (int j = 0; j < a.cols(); ++j) a(i, j) *= sums(i, 0) / now(i, 0);
    }
    return a;
  };
  const matrix rates = {{random.between(1.2, 3)}, {random.between(1.2, 3)}, {random.between(1.2, 3)}};
  matrix S = entries(3, 3, exhaustive);
  const matrix leaving = S * analytic::ones(3) + rates;
  for (int i = 0; i < 3; ++i) S(i, i) -= leaving(i, 0);
  const auto text = random_parts::text_of;
  std::string lines = unit_arrivals(random, false) + "[server.msp]\nsecondary = 1\nS = " + text(S);
  lines += "\nT = " + text(with_row_sums(entries(3, 3, exhaustive), rates));
  lines += "\nU = " + text(with_row_sums(entries(3, 3, exhaustive), analytic::ones(3)));
  lines += "\nT_empty = " + text(with_row_sums(entries(3, 2, false), rates));
  lines += "\nU_empty = " + text(with_row_sums(entries(2, 3, false), analytic::ones(2)));
  return lines + "\nS_empty = [[-1, 1], [0.5, -0.5]]\n";
}

}  // namespace furlough::paper_checks
