#pragma once
// Numbers for people: no more digits than are known.

#include <string>
#include <string_view>

#include "furlough/results.hpp"

namespace furlough::report {

/// At most this many significant digits, without trailing zeros: "0.25", "1.5e-9".
std::string significant(double value, int digits = 7);

/// An exact value, cut to the digits that its absolute error leaves, and to ten at most. One that is lost in
/// its error is "0 ± 1e-15".
std::string exact_digits(double value, double error);

/// An estimate, cut at the second significant digit of its half-width.
std::string estimate_digits(double value, double half_width);

/// "± 0.0031", or "in [0, 3e-7]" where the interval is plainly lopsided. Rounding never narrows it.
std::string interval_digits(double estimate, const interval& bounds);

/// "1,000,000"; from 10¹², "1.2e12".
std::string grouped(double count);

/// To two digits: "310,000", "4.2e9".
std::string rough_count(double count);

/// A share as "95%" or "0.31%".
std::string percent(double share, int digits = 4);

/// "1 file", "3 files".
std::string counted(double count, std::string_view noun);

}  // namespace furlough::report
