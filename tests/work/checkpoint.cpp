#include <fmt/core.h>

#include "furlough/error.hpp"
#include "tests/work/support.hpp"
#include "work/checkpoint/recorder.hpp"

using namespace furlough;
using namespace furlough::work;
using namespace furlough::work::testing;
using checkpoint::origin;

namespace {

origin usual_origin() { return {"a.toml", "1234", 1}; }

struct checkpoint_fixture : scratch_folder {
  /// Runs the tasks on the checkpoint, checks their outcomes, and returns how many had to be done.
  std::size_t done_anew(std::span<const task> tasks) {
    counting_executor plain, workers;
    checkpoint::recorder recorder(path, std::vector{usual_origin()}, workers);
    damaged = recorder.damaged_bytes();
    CHECK(outcomes_by(recorder, tasks) == outcomes_by(plain, tasks));
    return workers.done;
  }

  /// Why the checkpoint is refused, which must leave it as it was; "accepted" if it is not.
  [[nodiscard]] std::string refusal(const std::vector<origin>& files = {usual_origin()}) const {
    const std::string before = contents_of(file);
    try {
      counting_executor workers;
      const checkpoint::recorder recorder(path, files, workers);
    } catch (const input_error& mistake) {
      CHECK(contents_of(file) == before);
      return mistake.what();
    }
    return "accepted";
  }

  std::string file = path + "/journal";
  std::uint64_t damaged = 0;
};

bool mentions(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

}  // namespace

TEST_CASE_FIXTURE(checkpoint_fixture, "only new tasks are done") {
  CHECK(done_anew(replications(4)) == 4);
  const std::string before = contents_of(file);
  CHECK(done_anew(replications(4)) == 0);
  CHECK(contents_of(file) == before);
  CHECK(done_anew(replications(7)) == 3);
  CHECK(done_anew(replications(2, 51)) == 2);
  CHECK(contents_of(file).starts_with(before));
}

TEST_CASE_FIXTURE(checkpoint_fixture, "what was cut short is not recorded") {
  {
    counting_executor workers;
    checkpoint::recorder recorder(path, std::vector{usual_origin()}, workers);
    CHECK(outcomes_by(recorder, replications(3), true) == std::vector(3, bytes_of(outcome{.cut_short = true})));
  }
  CHECK(done_anew(replications(3)) == 3);
}

TEST_CASE_FIXTURE(checkpoint_fixture, "a journal that ends at any byte goes on from its last whole record") {
  const auto tasks = replications(3);
  done_anew(tasks);
  const std::string whole = contents_of(file);
  std::vector<std::size_t> redone;
  for (std::size_t size = 0; size < whole.size(); ++size) {
    put_file(file, whole.substr(0, size));
    redone.push_back(done_anew(tasks));
    CHECK(damaged == 0);
    CHECK(contents_of(file) == whole);
  }
  CHECK(std::ranges::is_sorted(redone, std::greater()));
  CHECK(redone.back() == 1);
}

TEST_CASE_FIXTURE(checkpoint_fixture, "the zeros that a crash can leave at the end are dropped") {
  done_anew(replications(2));
  put_file(file, contents_of(file) + std::string(4096, '\0'));
  CHECK(done_anew(replications(3)) == 1);
  CHECK(contents_of(file).size() < 4096);
}

TEST_CASE_FIXTURE(checkpoint_fixture, "a wrong bit anywhere costs one record at most") {
  const auto tasks = replications(3);
  done_anew(tasks);
  const std::string whole = contents_of(file);
  const std::size_t heading = whole.find('\n', whole.find("engine")) + 1;
  for (std::size_t at = 0; at < whole.size(); ++at) {
    std::string changed = whole;
    changed[at] = static_cast<char>(changed[at] ^ 1 << at % 8);
    put_file(file, changed);
    if (at < heading) {
      CHECK(refusal() != "accepted");
      continue;
    }
    CHECK(done_anew(tasks) <= 1);
    if (at < whole.size() / 2) CHECK(damaged > 0);
    CHECK(done_anew(tasks) == 0);
  }
}

TEST_CASE_FIXTURE(checkpoint_fixture, "another engine, a later format and a stranger's files are refused") {
  put_file(path + "/thesis.tex", "mine");
  CHECK(mentions(refusal(), "not a checkpoint, and holds other files, such as 'thesis.tex'"));
  CHECK(!std::filesystem::exists(file));
  put_file(file, "Dear diary");
  CHECK(mentions(refusal(), "is not a checkpoint"));
  put_file(file, "furlough checkpoint\nformat 1\nengine 999\n");
  CHECK(mentions(refusal(), "engine version 999"));
  put_file(file, "furlough checkpoint\nformat 999\nwho knows");
  CHECK(mentions(refusal(), "format 999"));
}

TEST_CASE_FIXTURE(checkpoint_fixture, "a checkpoint knows its files") {
  const origin a = usual_origin(), b{"b.toml", "5678", 1, {{"mu", "2"}}};
  CHECK(refusal({a}) == "accepted");
  CHECK(refusal({{"renamed.toml", a.identity, 1}}) == "accepted");
  CHECK(mentions(refusal({{a.name, "4321", 1}}), "a.toml has changed"));
  CHECK(mentions(refusal({{a.name, a.identity, 2}}), "with seed 1, and now has 2"));
  CHECK(mentions(refusal({{a.name, a.identity, 1, {{"mu", "2"}}}}), "with no --set, and now has --set mu=2"));
  CHECK(refusal({{a.name, a.identity, 1, {{"mu", "2"}}, {"mu"}}}) == "accepted");

  CHECK(mentions(refusal({b}), "it was made for a.toml"));
  CHECK(refusal({a, b}) == "accepted");
  CHECK(refusal({b}) == "accepted");
  CHECK(mentions(refusal({a, {b.name, "8765", 1}}), "b.toml has changed"));
}

// tests/work/stored/ has a journal from each engine version. None is changed or removed once it has been released.
TEST_CASE_FIXTURE(checkpoint_fixture, "stored checkpoints still open") {
  const auto stored = [](int engine) { return fmt::format("tests/work/stored/engine-{}.journal", engine); };
  for (int engine = 1; engine < engine_version; ++engine) {
    put_file(file, contents_of(stored(engine)));
    CHECK(mentions(refusal(), fmt::format("engine version {},", engine).c_str()));
  }

  const auto about = subject_of(vacation_model);
  const auto at_a_time =
      subject_of(std::string(vacation_model)
                     .replace(std::string(vacation_model).rfind('['), std::string::npos, "[\"in_system.mean@5\"]"));
  const std::vector<task> tasks{{about, {.kind = job::solve}},
                                {about, {.kind = job::pilot, .length = 8}},
                                {about, {.kind = job::steady, .index = 3, .warmup = 10, .length = 500, .windows = 1}},
                                {about, {.kind = job::backlog, .length = 100}},
                                {at_a_time, {.kind = job::transient, .length = 50}}};
  counting_executor workers;
  if (std::getenv("FURLOUGH_STORE_CHECKPOINT") != nullptr) {
    std::filesystem::remove(file);
    done_anew(tasks);
    put_file(stored(engine_version), contents_of(file));
  }
  INFO(
      "If tasks or outcomes changed on purpose: raise engine_version if it has been released, and then run "
      "FURLOUGH_STORE_CHECKPOINT=1 build/test_work");
  put_file(file, contents_of(stored(engine_version)));
  checkpoint::recorder recorder(path, std::vector{usual_origin()}, workers);
  CHECK(recorder.outcomes() == tasks.size());

  // No truth is pinned here: old and new work must merely be the same work, up to another system's exp and log.
  const auto numbers_of = [](const outcome& done) {
    std::vector<double> numbers = done.bins;
    for (const auto& answer : done.solution.answers) numbers.push_back(answer.value.value_or(-1));
    for (const auto& seen : done.observations) {
      for (const auto& ratio : seen.ratios) numbers.insert(numbers.end(), {ratio.total, ratio.weight});
      numbers.push_back(static_cast<double>(seen.controls.size()));
    }
    return numbers;
  };
  recorder.run(tasks, {}, [&](std::size_t i, const outcome& done) {
    const auto then = numbers_of(done), now = numbers_of(perform(tasks[i]));
    CHECK(!then.empty());
    CHECK(std::ranges::equal(then, now, [](double x, double y) { return x == doctest::Approx(y).epsilon(1e-9); }));
  });
  CHECK(workers.done == 0);
}
