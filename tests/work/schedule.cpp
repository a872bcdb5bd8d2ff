#include "cli/mpi/schedule.hpp"

#include <doctest/doctest.h>

#include <map>
#include <random>

using furlough::cli::mpi::schedule;

namespace {

/// Plays a round in which messages take no time, checks that each task is done once, and returns how long it took.
double makespan(const std::vector<int>& threads, const std::vector<double>& lengths) {
  schedule plan(threads, lengths.size());
  std::vector<std::deque<std::size_t>> queues(threads.size());
  std::vector<int> idle = threads, times_done(lengths.size());
  std::multimap<double, int> endings;
  double now = 0;
  while (!plan.is_over()) {
    const auto given = plan.hand_out();
    for (int rank = 0; rank < std::ssize(threads); ++rank) {
      auto& queue = queues[rank];
      queue.insert(queue.end(), given[rank].begin(), given[rank].end());
      for (; idle[rank] > 0 && !queue.empty(); --idle[rank], queue.pop_front()) {
        endings.emplace(now + lengths[queue.front()], rank);
        ++times_done[queue.front()];
      }
    }
    const auto asked = plan.recall();
    for (const int rank : asked) {
      for (const std::size_t ticket : std::exchange(queues[rank], {})) plan.given_back(rank, ticket);
    }
    if (!asked.empty()) continue;
    REQUIRE(!endings.empty());
    const auto ended = endings.extract(endings.begin());
    now = ended.key();
    ++idle[ended.mapped()];
    plan.finished(ended.mapped());
  }
  CHECK(times_done == std::vector(lengths.size(), 1));
  return now;
}

}  // namespace

TEST_CASE("as many tasks as threads all start at once") {
  CHECK(makespan({8, 8, 12, 4}, std::vector(32, 1.0)) == 1);
  CHECK(makespan({1}, {}) == 0);
}

TEST_CASE("no task waits behind a long one") {
  std::vector lengths(100, 1.0);
  lengths[0] = 1000;
  CHECK(makespan({1, 1}, lengths) == 1000);
}

TEST_CASE("no thread idles while a task waits, so Graham's bound holds") {
  std::mt19937 random(2);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<int> threads(1 + random() % 6);
    for (int& count : threads) count = 1 + static_cast<int>(random() % 4);
    std::vector<double> lengths(1 + random() % 400);
    for (double& length : lengths) length = random() % 20 == 0 ? 100 : 1;
    const double even_share = std::reduce(lengths.begin(), lengths.end()) / std::reduce(threads.begin(), threads.end());
    CHECK(makespan(threads, lengths) <= even_share + std::ranges::max(lengths));
  }
}

TEST_CASE("abandoned tasks count as finished") {
  schedule plan(std::vector{1}, 10);
  const std::size_t held = plan.hand_out()[0].size();
  CHECK(plan.abandon().size() == 10 - held);
  for (std::size_t i = 0; i < held; ++i) {
    CHECK(!plan.is_over());
    plan.finished(0);
  }
  CHECK(plan.is_over());
}
