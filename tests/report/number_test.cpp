#include "report/number.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace furlough::report;

TEST_CASE("an estimate keeps the digits that its interval supports") {
  CHECK(estimate_digits(1.61513, 0.0031) == "1.6151");
  CHECK(estimate_digits(1.6, 0.0031) == "1.6000");
  CHECK(estimate_digits(12345.6, 270) == "12350");
  CHECK(estimate_digits(1.23456e-9, 4.2e-11) == "1.235e-9");
  CHECK(estimate_digits(-0.00001, 0.02) == "0.000");
  CHECK(estimate_digits(0.25, 0) == "0.25");
}

TEST_CASE("rounding never narrows an interval") {
  CHECK(interval_digits(1, {0.99699, 1.00301, 0.00301}) == "± 0.0031");
  CHECK(interval_digits(1, {0.997, 1.003, 0.003}) == "± 0.0030");
  CHECK(interval_digits(0, {0, 3.01e-7, 3.01e-7}) == "in [0, 3.1e-7]");
  CHECK(interval_digits(2, {1.899, 2.501, 0.501}) == "in [1.89, 2.51]");
}

TEST_CASE("an exact value keeps the digits that its error leaves") {
  CHECK(exact_digits(1.0 / 3, 1e-16) == "0.3333333333");
  CHECK(exact_digits(1.0 / 3, 1e-5) == "0.33333");
  CHECK(exact_digits(3e-20, 1e-15) == "0 ± 1e-15");
  CHECK(exact_digits(1.5, 0) == "1.5");
  CHECK(exact_digits(2.5e-100, 1e-112) == "2.5e-100");
  CHECK(exact_digits(1234567.8, 500) == "1235000");
}

TEST_CASE("counts, shares and values that are no numbers") {
  CHECK(grouped(999) == "999");
  CHECK(grouped(1234567) == "1,234,567");
  CHECK(grouped(3.14e15) == "3.1e15");
  CHECK(percent(0.95) == "95%");
  CHECK(percent(0.001) == "0.1%");
  CHECK(counted(1, "file") == "1 file");
  CHECK(significant(INFINITY) == "infinite");
  CHECK(significant(NAN) == "undefined");
}
