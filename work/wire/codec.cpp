#include "work/wire/codec.hpp"

#include <algorithm>
#include <utility>

#include "work/wire/fields.hpp"

namespace furlough::work::wire {
namespace {

/// How many doubles a type is, if it is nothing else. Lists of those are copied in one piece.
template <class T>
constexpr std::size_t reals_in = std::is_same_v<T, double>;
template <>
constexpr std::size_t reals_in<sim::sketch::bucket> = 3;
static_assert(sizeof(sim::sketch::bucket) == 3 * sizeof(double));

class encoder {
 public:
  explicit encoder(writer& out) : out_(out) {}

  void each(const auto&... values) { (put(values), ...); }

  std::vector<data_block> blocks;

 private:
  template <class T>
  void put(const T& value) {
    if constexpr (std::is_enum_v<T> || std::is_unsigned_v<T>) {
      out_.natural(static_cast<std::uint64_t>(value));
    } else if constexpr (std::is_integral_v<T>) {
      out_.integer(value);
    } else {
      visit_fields(value, *this);
    }
  }
  void put(double value) { out_.reals(&value, 1); }
  void put(const std::string& text) { out_.text(text); }
  void put(const model::matrix& entries) {
    each(entries.rows(), entries.cols());
    out_.reals(entries.data(), static_cast<std::size_t>(entries.rows()) * entries.cols());
  }
  template <class T>
  void put(const std::optional<T>& maybe) {
    put(maybe.has_value());
    if (maybe) put(*maybe);
  }
  template <class T>
  void put(const std::vector<T>& items) {
    out_.natural(items.size());
    if constexpr (reals_in<T> != 0) {
      out_.reals(items.data(), items.size() * reals_in<T>);
    } else {
      for (const T& item : items) put(item);
    }
  }
  template <class T, std::size_t Size>
  void put(const std::array<T, Size>& items) {
    for (const T& item : items) put(item);
  }
  template <class... Alternatives>
  void put(const std::variant<Alternatives...>& choice) {
    out_.natural(choice.index());
    std::visit([this](const auto& chosen) { this->put(chosen); }, choice);
  }
  template <class T>
  void put(const std::shared_ptr<const T>& data) {
    const auto place = static_cast<std::size_t>(std::ranges::find(blocks, data_block(data)) - blocks.begin());
    if (place == blocks.size()) blocks.emplace_back(data);
    out_.natural(place);
  }

  writer& out_;
};

class decoder {
 public:
  explicit decoder(reader& in, std::span<const data_block> blocks = {}) : in_(in), blocks_(blocks) {}

  void each(auto&... values) { (get(values), ...); }

  template <class T>
  T next() {
    T value{};
    get(value);
    return value;
  }

 private:
  static void require(bool holds, const char* otherwise) {
    if (!holds) throw malformed(otherwise);
  }

  template <class T>
  void get(T& value) {
    if constexpr (std::is_enum_v<T>) {
      value = static_cast<T>(next<std::uint8_t>());
      require(is_known(value), "an enum has no such value");
    } else if constexpr (std::is_unsigned_v<T>) {
      const std::uint64_t number = in_.natural();
      require(number <= std::numeric_limits<T>::max(), "a number is out of range");
      value = static_cast<T>(number);
    } else if constexpr (std::is_integral_v<T>) {
      const std::int64_t number = in_.integer();
      require(std::in_range<T>(number), "a number is out of range");
      value = static_cast<T>(number);
    } else {
      visit_fields(value, *this);
    }
  }
  void get(double& value) { in_.reals(&value, 1); }
  void get(std::string& text) { text = in_.text(); }
  void get(model::matrix& entries) {
    const int rows = next<int>(), cols = next<int>();
    const std::uint64_t size = static_cast<std::uint64_t>(rows) * cols;
    require(rows >= 0 && cols >= 0 && size <= in_.bytes_left() / 8, "a matrix is larger than the data");
    entries = model::matrix(rows, cols);
    in_.reals(entries.data(), size);
  }
  template <class T>
  void get(std::optional<T>& maybe) {
    maybe = next<bool>() ? std::optional(next<T>()) : std::nullopt;
  }
  template <class T>
  void get(std::vector<T>& items) {
    if constexpr (reals_in<T> != 0) {
      items.resize(in_.count(sizeof(T)));
      in_.reals(items.data(), items.size() * reals_in<T>);
    } else {
      items.clear();
      for (std::size_t left = in_.count(); left > 0; --left) get(items.emplace_back());
    }
  }
  template <class T, std::size_t Size>
  void get(std::array<T, Size>& items) {
    for (T& item : items) get(item);
  }
  template <class... Alternatives>
  void get(std::variant<Alternatives...>& choice) {
    const std::uint64_t wanted = in_.natural();
    require(wanted < sizeof...(Alternatives), "a variant has no such alternative");
    std::uint64_t index = 0;
    ((index++ == wanted ? get(choice.template emplace<Alternatives>()) : void()), ...);
  }
  template <class T>
  void get(std::shared_ptr<const T>& data) {
    const std::uint64_t place = in_.natural();
    require(place < blocks_.size() && std::holds_alternative<std::shared_ptr<const T>>(blocks_[place]),
            "measured values are missing");
    data = std::get<std::shared_ptr<const T>>(blocks_[place]);
  }

  reader& in_;
  std::span<const data_block> blocks_;
};

}  // namespace

std::shared_ptr<const void> owner_of(const data_block& block) {
  return std::visit([](const auto& data) -> std::shared_ptr<const void> { return data; }, block);
}

std::vector<data_block> write(writer& out, const subject& about) {
  encoder fields(out);
  fields.each(about);
  return std::move(fields.blocks);
}

void write(writer& out, const data_block& block) {
  out.natural(block.index());
  std::visit([&](const auto& data) { encoder(out).each(*data); }, block);
}

void write(writer& out, const task_spec& spec) { encoder(out).each(spec); }
void write(writer& out, const outcome& done) { encoder(out).each(done); }

subject read_subject(reader& in, std::span<const data_block> blocks) { return decoder(in, blocks).next<subject>(); }

data_block read_block(reader& in) {
  return std::visit([]<class T>(T data) -> data_block { return std::make_shared<const T>(std::move(data)); },
                    decoder(in).next<std::variant<std::vector<double>, model::trace::epochs>>());
}

task_spec read_spec(reader& in) { return decoder(in).next<task_spec>(); }
outcome read_outcome(reader& in) { return decoder(in).next<outcome>(); }

}  // namespace furlough::work::wire
