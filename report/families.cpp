#include "report/families.hpp"

#include <charconv>
#include <cmath>
#include <map>

#include "report/findings.hpp"

namespace furlough::report {
namespace {

/// What the number in a metric's brackets is called.
const char* argument_name(std::string_view stem) {
  if (stem.ends_with(".pmf") || stem.ends_with(".tail")) return "k";
  if (stem.ends_with(".quantile")) return "p";
  if (stem.ends_with(".lst")) return "s";
  return stem.ends_with(".pgf") ? "z" : "x";
}

std::optional<double> as_number(std::string_view text) {
  double value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  return failure == std::errc{} && end == text.data() + text.size() && std::isfinite(value) ? std::optional(value)
                                                                                            : std::nullopt;
}

/// The family of one sample, with that sample as its only member.
family family_of(const sample& one, std::span<const std::string> swept) {
  family own{.name = one.value.name, .axes = {swept.begin(), swept.end()}, .members = {{&one, {}}}};
  coordinates& at = own.members.front().at;
  for (const std::string& param : swept) at.push_back(param_value(*one.point, param).value_or(0));

  const auto sign = own.name.rfind('@');
  const double time = sign == std::string::npos ? NAN : as_number(own.name.substr(sign + 1)).value_or(NAN);
  if (!std::isnan(time)) own.name.resize(sign);
  const auto open = own.name.find('[');
  if (open != std::string::npos && own.name.ends_with(']') && !own.name.starts_with("state[")) {
    const std::string inside = own.name.substr(open + 1, own.name.size() - open - 2);
    const auto comma = inside.find(',');
    const auto first = as_number(inside.substr(0, comma));
    const auto second = comma == std::string::npos ? std::nullopt : as_number(inside.substr(comma + 1));
    if (first && second) {
      own.name = own.name.substr(0, open) + "[i,j]";
      own.axes.insert(own.axes.end(), {"i", "j"});
      at.insert(at.end(), {*first, *second});
    } else if (first && comma == std::string::npos) {
      own.name.resize(open);
      own.axes.emplace_back(argument_name(own.name));
      own.name += "[" + own.axes.back() + "]";
      at.push_back(*first);
    }
  }
  if (!std::isnan(time)) {
    own.name += "@t";
    own.axes.emplace_back("t");
    at.push_back(time);
  }
  return own;
}

}  // namespace

std::vector<family> find_families(std::span<const sample> samples, std::span<const std::string> swept) {
  std::vector<family> families;
  // With a param called s, wait.lst[s] is itself a name, and has no axis for its brackets.
  std::map<std::pair<std::string, std::size_t>, std::size_t> places;
  for (const sample& one : samples) {
    family own = family_of(one, swept);
    const auto [place, is_new] = places.try_emplace({own.name, own.axes.size()}, families.size());
    if (is_new) {
      families.push_back(std::move(own));
    } else {
      families[place->second].members.push_back(own.members.front());
    }
  }
  return families;
}

}  // namespace furlough::report
