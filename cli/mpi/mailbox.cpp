#include "cli/mpi/mailbox.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <map>
#include <thread>
#include <utility>

#include "cli/request.hpp"

namespace furlough::cli::mpi {
namespace {

/// MPI counts in `int`, so a long message goes in pieces. The tag says whether more follow.
constexpr std::size_t piece_bytes = std::size_t{1} << 22;
constexpr int last_piece = 0, earlier_piece = 1;

bool is_complete(MPI_Request& request) {
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  return complete != 0;
}

}  // namespace

void abort_job(const std::exception& why) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  std::fprintf(stderr, "furlough: error: rank %d can't go on: %s\n", rank, why.what());
  MPI_Abort(MPI_COMM_WORLD, exit_missing);
  std::_Exit(exit_missing);
}

struct mailbox::transfers {
  struct outgoing {
    std::shared_ptr<const std::string> bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  struct incoming {
    letter piece;
    bool is_last = false;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  void drop_sent() {
    while (!sending.empty() && is_complete(sending.front().request)) sending.pop_front();
  }

  /// Starts to receive one more piece, if one is announced.
  bool accept() {
    int found = 0, size = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status{};
    // Open MPI looks at the network only after it has found nothing, so the first answer may be out of date.
    for (int look = 0; look < 2 && found == 0; ++look) {
      MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &message, &status);
    }
    if (found == 0) return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    receiving.push_back({{status.MPI_SOURCE, std::string(size, '\0')}, status.MPI_TAG == last_piece});
    MPI_Imrecv(receiving.back().piece.bytes.data(), size, MPI_BYTE, &message, &receiving.back().request);
    return true;
  }

  std::deque<outgoing> sending;
  std::deque<incoming> receiving;
  std::map<int, std::string> beginnings;  ///< of the messages whose last piece is still to come, by rank
};

mailbox::mailbox() : under_way_(std::make_unique<transfers>()) {}

mailbox::~mailbox() {
  for (under_way_->drop_sent(); !under_way_->sending.empty(); under_way_->drop_sent()) {
    std::this_thread::sleep_for(pause(true));
  }
}

void mailbox::send(int to, const std::shared_ptr<const std::string>& bytes) {
  std::string_view rest = *bytes;
  do {
    const std::string_view piece = rest.substr(0, piece_bytes);
    rest.remove_prefix(piece.size());
    under_way_->sending.push_back({bytes});
    MPI_Isend(piece.data(), static_cast<int>(piece.size()), MPI_BYTE, to, rest.empty() ? last_piece : earlier_piece,
              MPI_COMM_WORLD, &under_way_->sending.back().request);
  } while (!rest.empty());
  last_news_ = std::chrono::steady_clock::now();
}

void mailbox::send(int to, std::string bytes) { send(to, std::make_shared<const std::string>(std::move(bytes))); }

std::optional<mailbox::letter> mailbox::receive() {
  auto& [sending, receiving, beginnings] = *under_way_;
  under_way_->drop_sent();
  for (;;) {
    if (receiving.empty() || !is_complete(receiving.front().request)) {
      if (!under_way_->accept()) return std::nullopt;
      continue;
    }
    last_news_ = std::chrono::steady_clock::now();
    transfers::incoming arrived = std::move(receiving.front());
    receiving.pop_front();
    std::string& whole = beginnings[arrived.piece.from];
    whole = std::move(whole) + std::move(arrived.piece.bytes);
    if (arrived.is_last) return letter{arrived.piece.from, std::exchange(whole, {})};
  }
}

std::chrono::microseconds mailbox::pause(bool hungry) const {
  using namespace std::chrono_literals;
  // A long message moves only while both ends call MPI.
  if (!under_way_->receiving.empty()) return 50us;
  const auto quiet =
      std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::steady_clock::now() - last_news_);
  const std::chrono::microseconds shortest = hungry ? 50us : 1ms, longest = under_way_->sending.empty() ? 10ms : 1ms;
  return std::clamp(quiet / 16, shortest, longest);
}

}  // namespace furlough::cli::mpi
