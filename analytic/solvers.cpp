#include <array>

#include "analytic/solver.hpp"

namespace furlough::analytic {

std::span<const solver* const> solvers() {
  static constexpr std::array all = {&chen_solver,          &li_solver,    &qbd_solver,
                                     &keilson_servi_solver, &kempa_solver, &ozawa_solver};
  return all;
}

}  // namespace furlough::analytic
