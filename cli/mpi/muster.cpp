#include "cli/mpi/muster.hpp"

#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "work/task.hpp"
#include "work/wire/fingerprint.hpp"

namespace furlough::cli::mpi {
namespace {

using core_table = std::array<int, CPU_SETSIZE>;

/// 1 for each core that this rank may run on.
core_table allowed_cores() {
  cpu_set_t mask;
  const bool known = ::sched_getaffinity(0, sizeof mask, &mask) == 0;
  core_table allowed{};
  for (int core = 0; core < CPU_SETSIZE; ++core) allowed[core] = !known || CPU_ISSET(core, &mask);
  return allowed;
}

/// The ranks of one machine that may run on a core take turns at owning one. A rank that gets none still has a thread.
int own_cores(const core_table& allowed) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  core_table sharers{}, turn{};
  MPI_Allreduce(allowed.data(), sharers.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
  MPI_Scan(allowed.data(), turn.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
  MPI_Comm_free(&machine);
  int seen = 0, owned = 0;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (allowed[core] != 0 && seen++ % sharers[core] == turn[core] - 1) ++owned;
  }
  return std::max(owned, 1);
}

}  // namespace

roll muster(unsigned threads) {
  MPI_Bcast(&threads, 1, MPI_UNSIGNED, 0, MPI_COMM_WORLD);
  const core_table allowed = allowed_cores();
  const auto usable = static_cast<unsigned>(std::ranges::count(allowed, 1));

  struct entry {
    int threads, confined, release, engine;
  };
  const entry own{.threads = threads == 0 ? own_cores(allowed) : static_cast<int>(std::min(threads, usable)),
                  .confined = threads > usable && usable < ::sysconf(_SC_NPROCESSORS_ONLN),
                  .release = static_cast<int>(work::wire::checksum(FURLOUGH_VERSION)),
                  .engine = work::engine_version};
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  std::vector<entry> entries(ranks);
  constexpr int numbers = sizeof(entry) / sizeof(int);
  MPI_Allgather(&own, numbers, MPI_INT, entries.data(), numbers, MPI_INT, MPI_COMM_WORLD);

  roll all;
  for (const entry& rank : entries) {
    all.threads.push_back(rank.threads);
    all.same_build &= rank.release == own.release && rank.engine == own.engine;
    all.confined |= rank.confined != 0;
  }
  return all;
}

}  // namespace furlough::cli::mpi
