#include "work/checkpoint/recorder.hpp"

#include <atomic>

#include "work/wire/codec.hpp"

namespace furlough::work::checkpoint {
namespace {

// A record's first number. Records of other kinds are passed over.
constexpr std::uint64_t origin_record = 1;
constexpr std::uint64_t outcome_record = 2;

wire::fingerprint read_key(wire::reader& in) { return {in.fixed(), in.fixed()}; }

}  // namespace

recorder::recorder(const std::string& folder, std::span<const origin> files, executor& workers)
    : journal_(folder), workers_(workers) {
  std::vector<origin> recorded;
  const std::uint64_t between_records = journal_.scan([&](std::string_view record, journal::place where) {
    try {
      wire::reader in(record);
      const std::uint64_t kind = in.natural();
      if (kind == origin_record) recorded.push_back(read_origin(in));
      if (kind == outcome_record) places_[read_key(in)] = where;
    } catch (const wire::malformed&) {
      damaged_bytes_ += where.size;
    }
  });
  damaged_bytes_ += between_records;
  for (const origin& file : newcomers(folder, recorded, files)) {
    wire::writer out;
    write(out.natural(origin_record), file);
    journal_.append(out.bytes);
  }
}

std::optional<outcome> recorder::recall(const wire::fingerprint& key) {
  const auto found = places_.find(key);
  if (found == places_.end()) return std::nullopt;
  const std::string record = journal_.read(found->second);
  try {
    wire::reader in(record);
    in.natural();
    read_key(in);
    outcome done = wire::read_outcome(in);
    in.expect_end();
    return done;
  } catch (const wire::malformed&) {
    places_.erase(found);
    return std::nullopt;
  }
}

void recorder::record(const wire::fingerprint& key, const outcome& done) {
  if (done.cut_short || places_.contains(key)) return;
  wire::writer out;
  wire::write(out.natural(outcome_record).fixed(key.low).fixed(key.high), done);
  places_.emplace(key, journal_.append(out.bytes));
}

void recorder::run(std::span<const task> tasks, const std::function<bool()>& stopped, const on_finished& finished) {
  fingerprints_.tidy();
  std::vector<task> open;
  std::vector<std::pair<std::size_t, wire::fingerprint>> whose;  // for each open task, its index and its key
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const wire::fingerprint key = fingerprints_.of(tasks[i]);
    if (auto known = recall(key)) {
      finished(i, std::move(*known));
    } else {
      open.push_back(tasks[i]);
      whose.emplace_back(i, key);
    }
  }
  if (open.empty()) return;

  // The failure waits until the tasks under way have stopped, which they otherwise might not do for hours.
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
  workers_.run(
      open, [&] { return failed || (stopped && stopped()); },
      [&](std::size_t i, outcome done) {
        try {
          if (!failed) record(whose[i].second, done);
        } catch (...) {
          failure = std::current_exception();
          failed = true;
        }
        finished(whose[i].first, std::move(done));
      });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace furlough::work::checkpoint
