#pragma once
// Numbers that carry an estimate of their own error, so that a formula written once gives a value and its error.

#include <cmath>
#include <complex>
#include <limits>

namespace furlough::analytic::laws {

using complex = std::complex<double>;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// A value and an estimate of its absolute error (of a matrix: in any one entry).
template <class Value>
struct inexact {
  Value value{};
  double error = 0;
};

/// A real number as a complex one, and back.
inline inexact<complex> as_complex(inexact<double> x) { return {x.value, x.error}; }
inline inexact<double> real_part(inexact<complex> x) { return {x.value.real(), x.error}; }

/// |x|, quicker than std::abs for a complex number.
inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(complex x) {
  const double square = x.real() * x.real() + x.imag() * x.imag();
  return square > 1e-300 && square < 1e300 ? std::sqrt(square) : std::abs(x);
}

/// `value` after `roundings` operations.
template <class Number>
inexact<Number> rounded(Number value, double roundings = 1) {
  return {value, roundings * epsilon * magnitude(value)};
}

// The errors add up to first order, with one rounding for each operation.

template <class Number>
inexact<Number> operator+(inexact<Number> a, inexact<Number> b) {
  const Number sum = a.value + b.value;
  return {sum, a.error + b.error + epsilon / 2 * magnitude(sum)};
}

template <class Number>
inexact<Number> operator-(inexact<Number> a, inexact<Number> b) {
  return a + inexact<Number>{-b.value, b.error};
}

template <class Number>
inexact<Number> operator*(inexact<Number> a, inexact<Number> b) {
  const Number product = a.value * b.value;
  return {product, a.error * magnitude(b.value) + b.error * magnitude(a.value) + epsilon * magnitude(product)};
}

template <class Number>
inexact<Number> operator/(inexact<Number> a, inexact<Number> b) {
  const Number inverse = 1.0 / b.value;
  const Number quotient = a.value * inverse;
  return {quotient, (a.error + b.error * magnitude(quotient)) * magnitude(inverse) + epsilon * magnitude(quotient)};
}

template <class Number>
inexact<Number> operator+(double a, inexact<Number> b) {
  return inexact<Number>{a} + b;
}

template <class Number>
inexact<Number> operator-(double a, inexact<Number> b) {
  return inexact<Number>{a} - b;
}

template <class Number>
inexact<Number> operator*(double a, inexact<Number> b) {
  const Number product = a * b.value;
  return {product, std::abs(a) * b.error + epsilon / 2 * magnitude(product)};
}

template <class Number>
inexact<Number> operator/(inexact<Number> a, double b) {
  const Number quotient = a.value / b;
  return {quotient, a.error / std::abs(b) + epsilon / 2 * magnitude(quotient)};
}

template <class Number>
inexact<Number>& operator+=(inexact<Number>& a, inexact<Number> b) {
  return a = a + b;
}

}  // namespace furlough::analytic::laws
