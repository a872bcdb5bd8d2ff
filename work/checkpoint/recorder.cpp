#include "work/checkpoint/recorder.hpp"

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
    flusher_.attempt([&] { journal_.append(out.bytes); });
  }
  flusher_.flush();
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
  scratch_.bytes.clear();
  wire::write(scratch_.natural(outcome_record).fixed(key.low).fixed(key.high), done);
  places_.emplace(key, journal_.append(scratch_.bytes));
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

  // A failure is not thrown through the workers: tasks under way would not hear of it, and might go on for hours.
  workers_.run(
      open, [&] { return flusher_.has_failed() || (stopped && stopped()); },
      [&](std::size_t i, outcome done) {
        flusher_.attempt([&] { record(whose[i].second, done); });
        finished(whose[i].first, std::move(done));
      });
  flusher_.flush();
}

}  // namespace furlough::work::checkpoint
