#pragma once

#include "analytic/laws/inexact.hpp"
#include "model/law.hpp"

namespace furlough::analytic::laws {

/// 1 − y, where y(s) is the transform of the busy period that one customer starts in an M^X/G/1 queue, at any load.
/// It is the root in the unit disc of Takács's equation y = f(s + rate − rate·p(y)), for Re s > 0, found by the secant
/// method with fixed-point steps as a safeguard. Throws cannot_solve if that does not settle.
inexact<complex> busy_period_complement(double rate, const model::law& batch, const model::law& service, complex s);

}  // namespace furlough::analytic::laws
