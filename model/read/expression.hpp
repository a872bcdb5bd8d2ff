#pragma once
// Arithmetic over params. The names and numbers are picked out here, and muparser does the rest.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/read/diagnostics.hpp"
#include "model/read/text.hpp"

namespace furlough::model::read {

/// Thrown for a value that depends on a mistake already reported.
struct already_reported {};

/// The names that an expression may use.
class scope {
 public:
  virtual ~scope() = default;
  /// Nothing if there is no such name. May throw a mistake, or already_reported.
  virtual std::optional<double> value_of(std::string_view name) = 0;
  [[nodiscard]] virtual words names() const = 0;
};

scope& no_names();

/// Whether the text could stand as a name in an expression.
bool is_name(std::string_view text);

/// Whether the name occurs in the text as a whole word.
bool mentions(std::string_view text, std::string_view name);

class expression {
 public:
  /// Takes the values of its names from the scope now, except for the `variables`, which hide params of their names.
  /// Throws a mistake if it is malformed.
  expression(std::string_view text, scope& known, const words& variables = {});

  /// The value, which may be infinite or NaN, with the variables in the order in which they were named.
  double operator()(const std::vector<double>& variables = {});

 private:
  void add_operand(double number);
  void add_name(std::string_view name, bool is_called, scope& known, const words& variables);

  std::string text_;
  std::string skeleton_;  ///< with the operands named v0, v1, ...; the variables come first
  std::vector<double> operands_;
};

/// The value of an expression without variables; quick for a plain number or a name.
double evaluate(std::string_view text, scope& known);

}  // namespace furlough::model::read
