// A built model is written as TOML and read like any file, so that there is one set of checks and messages.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "furlough/furlough.hpp"

namespace furlough {
namespace {

std::string toml_string(std::string_view text) {
  std::string out = "\"";
  for (const unsigned char each : text) {
    if (each < 0x20 || each == 0x7F) {
      out += fmt::format("\\u{:04X}", each);
      continue;
    }
    if (each == '"' || each == '\\') out += '\\';
    out += static_cast<char>(each);
  }
  return out + '"';
}

std::string toml_key(std::string_view key) {
  const auto is_bare = [](unsigned char each) { return each < 0x80 && (std::isalnum(each) != 0 || each == '_'); };
  return !key.empty() && std::ranges::all_of(key, is_bare) ? std::string(key) : toml_string(key);
}

std::string toml_path(std::string_view path) {
  std::string out;
  for (auto dot = path.find('.'); dot != std::string_view::npos; dot = path.find('.')) {
    out += toml_key(path.substr(0, dot)) + '.';
    path.remove_prefix(dot + 1);
  }
  return out + toml_key(path);
}

std::string toml_pairs(const value::entries& keys, std::string_view separator) {
  std::string out;
  for (const auto& [key, item] : keys)
    out += fmt::format("{}{} = {}", out.empty() ? "" : separator, toml_key(key), item.toml());
  return out;
}

/// The entry under this name, added at the end if there is none.
template <class Entry>
Entry& entry_named(std::vector<std::pair<std::string, Entry>>& entries, const std::string& name, const Entry& fresh) {
  const auto found = std::ranges::find(entries, name, &std::pair<std::string, Entry>::first);
  return found != entries.end() ? found->second : entries.emplace_back(name, fresh).second;
}

}  // namespace

value::value(double number) : toml_(fmt::format("{}", number)) {}
value::value(bool truth) : toml_(truth ? "true" : "false") {}
value::value(const char* text) : toml_(toml_string(text)) {}
value::value(const std::string& text) : toml_(toml_string(text)) {}
value::value(const std::vector<double>& numbers) : value(list({numbers.begin(), numbers.end()})) {}
value::value(const std::vector<std::vector<double>>& rows) : value(list({rows.begin(), rows.end()})) {}

value value::list(const std::vector<value>& items) {
  value made;
  for (const value& item : items) made.toml_ += (made.toml_.empty() ? "" : ", ") + item.toml_;
  made.toml_ = fmt::format("[{}]", made.toml_);
  return made;
}

value value::table(const entries& keys) {
  value made;
  made.toml_ = fmt::format("{{ {} }}", toml_pairs(keys, ", "));
  return made;
}

value value::law(const std::string& dist, entries keys) {
  keys.emplace(keys.begin(), "dist", dist);
  return table(keys);
}

model_builder& model_builder::set(const std::string& table, const std::string& key, const value& to) {
  entry_named(entry_named(tables_, table, {}), key, to) = to;
  return *this;
}

model_builder& model_builder::add_claim(const value::entries& keys) {
  claims_.push_back(keys);
  return *this;
}

model_file model_builder::build(const std::string& name) const {
  std::string text;
  const auto add = [&](const std::string& header, const value::entries& keys) {
    text += fmt::format("{}{}{}\n", text.empty() ? "" : "\n", header, toml_pairs(keys, "\n"));
  };
  for (const auto& [table, keys] : tables_) {
    if (!keys.empty()) add(table.empty() ? "" : fmt::format("[{}]\n", toml_path(table)), keys);
  }
  for (const value::entries& keys : claims_) add("[[claim]]\n", keys);
  return model_file::parse(text, name);
}

}  // namespace furlough
