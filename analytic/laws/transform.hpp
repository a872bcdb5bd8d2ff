#pragma once
// Moments and Laplace–Stieltjes transforms of every law, with no phase-type approximation.

#include "analytic/laws/inexact.hpp"
#include "model/law.hpp"

namespace furlough::analytic::laws {

/// E[T^order], good to a few roundings. Infinite where the law's is.
double moment(const model::law& of, int order);

/// E[exp(−sT)] and 1 − E[exp(−sT)]. Neither is the other taken from 1 where that would cancel.
template <class Number>
struct transform {
  inexact<Number> value, complement;
};

/// For s ≥ 0; both parts have full relative accuracy. Lognormal, Weibull and Pareto laws take a quadrature.
transform<double> lst(const model::law& of, double s);

/// For Re s ≥ 0. The complement keeps its relative accuracy as s → 0; a tiny value may have absolute accuracy only.
transform<complex> lst(const model::law& of, complex s);

/// exp(z) − 1 and log(1 + z), accurate near 0.
complex exp_minus_one(complex z);
complex log_one_plus(complex z);

}  // namespace furlough::analytic::laws
