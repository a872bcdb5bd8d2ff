#include "model/read/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <deque>
#include <map>
#include <numbers>

#include "model/limits.hpp"

namespace furlough::model::read {
namespace {

double factorial(double n) {
  if (n < 0 || n > 170 || n != std::floor(n)) return std::tgamma(n + 1);
  long double product = 1;
  for (int k = 2; k <= n; ++k) product *= k;
  return static_cast<double>(product);
}

/// For any real n when k is whole, and 0 for a negative k.
double binomial(double n, double k) {
  if (k != std::floor(k)) return std::tgamma(n + 1) / (std::tgamma(k + 1) * std::tgamma(n - k + 1));
  if (n >= 0 && n == std::floor(n)) k = std::min(k, n - k);
  if (k < 0) return 0;
  if (k > limits::stages) return std::nan("");
  long double product = 1;
  for (int i = 1; i <= k; ++i) product = product * (n - k + i) / i;
  return static_cast<double>(product);
}

/// The least or greatest argument, and NaN if any is.
template <int Sign>
double extreme(const double* arguments, int count) {
  double best = arguments[0];
  for (int i = 1; i < count; ++i) {
    if (std::isnan(arguments[i]) || Sign * arguments[i] > Sign * best) best = arguments[i];
  }
  return best;
}

using function_of_one = double (*)(double);
const std::array<std::pair<std::string_view, function_of_one>, 9> functions_of_one{{
    {"exp", [](double x) { return std::exp(x); }},
    {"log", [](double x) { return std::log(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"abs", [](double x) { return std::abs(x); }},
    {"floor", [](double x) { return std::floor(x); }},
    {"ceil", [](double x) { return std::ceil(x); }},
    {"gamma", [](double x) { return std::tgamma(x); }},
    {"factorial", factorial},
}};

const words& function_names() {
  static const words names = [] {
    words all{"min", "max", "binomial"};
    for (const auto& [name, function] : functions_of_one) all.push_back(name);
    return all;
  }();
  return names;
}

/// A parser that keeps the byte code of its last skeleton.
class calculator {
 public:
  calculator() {
    parser_.ClearFun();
    parser_.ClearConst();
    parser_.EnableOptimizer(false);  // it regroups sums and products, which changes their rounding
    for (const auto& [name, function] : functions_of_one) parser_.DefineFun(std::string(name), function);
    parser_.DefineFun("binomial", binomial);
    parser_.DefineFun("min", extreme<-1>);
    parser_.DefineFun("max", extreme<1>);
  }

  double run(const std::string& skeleton, const std::vector<double>& operands) {
    while (slots_.size() < operands.size()) {
      slots_.push_back(0);
      parser_.DefineVar(fmt::format("v{}", slots_.size() - 1), &slots_.back());
    }
    std::copy(operands.begin(), operands.end(), slots_.begin());
    if (skeleton != loaded_) parser_.SetExpr(skeleton);
    loaded_.clear();
    const double result = parser_.Eval();
    loaded_ = skeleton;
    return result;
  }

 private:
  mu::Parser parser_;
  std::deque<double> slots_;
  std::string loaded_;
};

/// Parsers are slow to make, so each thread keeps one for each of its first skeletons, and one for all others.
calculator& calculator_for(const std::string& skeleton) {
  constexpr std::size_t most_kept = 128;
  thread_local std::map<std::string, calculator> kept;
  return kept.size() < most_kept || kept.contains(skeleton) ? kept[skeleton] : kept[""];
}

/// Signs as they are pasted from a paper or another language, and those of two characters.
constexpr std::array<std::pair<std::string_view, std::string_view>, 17> spellings{{
    {"==", "=="},
    {"!=", "!="},
    {"<=", "<="},
    {">=", ">="},
    {"&&", "&&"},
    {"||", "||"},
    {"**", "^"},
    {"−", "-"},
    {"–", "-"},
    {"×", "*"},
    {"·", "*"},
    {"≤", "<="},
    {"≥", ">="},
    {"≠", "!="},
    {"\u00A0", ""},
    {"\t", ""},
    {"\n", ""},
}};

const auto* spelling_at(std::string_view text) {
  const auto* found =
      std::find_if(spellings.begin(), spellings.end(), [&](const auto& sign) { return text.starts_with(sign.first); });
  return found == spellings.end() ? nullptr : found;
}

/// The length of the name that starts the text; 0 if none does.
std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char letter = text[length];
    const bool latin = ((letter | 32) >= 'a' && (letter | 32) <= 'z') || letter == '_';
    const bool other = (letter & 0x80) != 0 && !spelling_at(text.substr(length));
    if (!latin && !other && !(length > 0 && is_digit(letter))) break;
  }
  return length;
}

std::string syntax_problem(const mu::ParserError& failure) {
  switch (failure.GetCode()) {
    case mu::ecTOO_MANY_PARAMS: return "a function has too many arguments";
    case mu::ecTOO_FEW_PARAMS: return "a function has too few arguments";
    case mu::ecUNEXPECTED_EOF: return "it ends too early";
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON: return "a choice is written 'condition ? a : b'";
    case mu::ecEXPRESSION_TOO_LONG: return "it is too long";
    default: return "a sign or a bracket is out of place";
  }
}

class empty_scope : public scope {
 public:
  std::optional<double> value_of(std::string_view /*name*/) override { return std::nullopt; }
  [[nodiscard]] words names() const override { return {}; }
};

}  // namespace

scope& no_names() {
  static empty_scope nothing;
  return nothing;
}

bool is_name(std::string_view text) { return !text.empty() && name_length(text) == text.size(); }

bool mentions(std::string_view text, std::string_view name) {
  while (!text.empty()) {
    const std::size_t length = name_length(text);
    if (text.substr(0, length) == name) return true;
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return false;
}

expression::expression(std::string_view text, scope& known, const words& variables)
    : text_(in_quotes(text)), operands_(variables.size()) {
  if (text.size() > limits::expression_length) {
    throw mistake{fmt::format("this expression is longer than the limit of {} characters", limits::expression_length),
                  "give its parts names in [params]"};
  }
  std::vector<bool> brackets;  // for each open one, whether it holds the arguments of a function
  enum class token { sign, function, operand } last = token::sign;
  const auto start_operand = [&] {
    if (last == token::operand)
      throw mistake{"a sign is missing in " + text_, "write a product with '*', as in 2 * mu"};
  };
  for (std::string_view rest = trimmed(text); !rest.empty(); rest = trimmed(rest)) {
    const char letter = rest[0];
    std::size_t length = 1;
    if (const auto* sign = spelling_at(rest)) {
      length = sign->first.size();
      skeleton_ += sign->second;
      last = token::sign;
    } else if (is_digit(letter) || letter == '.') {
      start_operand();
      double number = 0;
      const auto [end, failure] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
      if (failure != std::errc()) throw mistake{"a number in " + text_ + " can't be read", "write it like 0.5 or 1e-3"};
      length = end - rest.data();
      add_operand(number);
      last = token::operand;
    } else if (name_length(rest) > 0) {
      start_operand();
      length = name_length(rest);
      const bool is_called = trimmed(rest.substr(length)).starts_with('(');
      add_name(rest.substr(0, length), is_called, known, variables);
      last = is_called ? token::function : token::operand;
    } else {
      if (letter == '(') {
        start_operand();
        brackets.push_back(last == token::function);
      } else if (letter == ')') {
        if (brackets.empty()) throw mistake{text_ + " closes a bracket that is not open", "check the brackets"};
        brackets.pop_back();
      } else if (letter == ',') {
        if (brackets.empty() || !brackets.back()) {
          throw mistake{text_ + " has a comma outside the arguments of a function",
                        "write a decimal point, as in 0.5, and no separator of thousands"};
        }
      } else if (letter == '=') {
        throw mistake{text_ + " has a single '='", "write '==' to compare"};
      } else if (std::string_view("+-*/^<>?:").find(letter) == std::string_view::npos) {
        throw mistake{fmt::format("'{}' has no meaning in {}", letter, text_),
                      "use + - * / ^, round brackets, comparisons and 'condition ? a : b'"};
      }
      skeleton_ += letter;
      last = letter == ')' ? token::operand : token::sign;
    }
    rest.remove_prefix(length);
  }
  if (!brackets.empty()) throw mistake{text_ + " leaves a bracket open", "add the missing ')'"};
  if (skeleton_.empty()) throw mistake{"this expression is empty", "write a number, or an expression over params"};
}

void expression::add_operand(double number) {
  skeleton_ += 'v' + std::to_string(operands_.size());
  operands_.push_back(number);
}

void expression::add_name(std::string_view name, bool is_called, scope& known, const words& variables) {
  const words& functions = function_names();
  const bool is_function = std::find(functions.begin(), functions.end(), lower_case(name)) != functions.end();
  const auto variable = std::find(variables.begin(), variables.end(), name);
  if (is_called && is_function) {
    skeleton_ += lower_case(name);
  } else if (is_called) {
    const bool is_factor = variable != variables.end() || known.value_of(name).has_value();
    throw mistake{"there is no function " + in_quotes(name), is_factor      ? "write a product with '*'"
                                                             : name == "ln" ? "write 'log', which is natural"
                                                                            : suggestion(name, functions)};
  } else if (variable != variables.end()) {
    skeleton_ += 'v' + std::to_string(variable - variables.begin());
  } else if (const std::optional<double> number = known.value_of(name)) {
    add_operand(*number);
  } else if (same_word(name, "pi") || name == "π") {
    add_operand(std::numbers::pi);
  } else {
    words names = known.names();
    names.insert(names.end(), variables.begin(), variables.end());
    const std::string remedy = nearest(name, names).empty() ? "define it in [params]" : suggestion(name, names);
    throw mistake{"there is no param " + in_quotes(name), name == "e" ? "write exp(x) for e^x" : remedy};
  }
}

double expression::operator()(const std::vector<double>& variables) {
  std::copy(variables.begin(), variables.end(), operands_.begin());
  try {
    return calculator_for(skeleton_).run(skeleton_, operands_);
  } catch (const mu::ParserError& failure) {
    throw mistake{fmt::format("can't read {}: {}", text_, syntax_problem(failure)),
                  "write an expression such as \"lambda / (1 - rho)^2\""};
  }
}

double evaluate(std::string_view text, scope& known) {
  if (const auto number = plain_number(text)) return *number;
  if (const auto number = is_name(text) ? known.value_of(text) : std::nullopt) return *number;
  return expression(text, known)();
}

}  // namespace furlough::model::read
