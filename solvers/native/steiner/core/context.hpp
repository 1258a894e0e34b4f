// What one thread of a solve shares: its random numbers, its work counter and its stop signal.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "common/stop.hpp"

namespace treemip::steiner {

// The output function of SplitMix64; also a good hash.
inline std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31);
}

class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15ULL); }
  int below(int end) { return static_cast<int>(((next() >> 32) * std::uint64_t(end)) >> 32); }
  double fraction() { return static_cast<double>(next() >> 11) / 9007199254740992.0; }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (int i = static_cast<int>(items.size()); i > 1; --i)
      std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::uint64_t state_;
};

class Team;

// Work is counted in arcs scanned, roughly. It steers the search, so a run repeats itself.
class alignas(64) Context {
 public:
  Context(std::uint64_t seed, Stop stop) : random(seed), stop_(std::move(stop)) {}

  // Returns whether the solve must stop.
  bool spend(std::int64_t amount) {
    work_ += amount;
    if (work_ >= next_check_) {
      next_check_ = work_ + 20000;
      look_for_stop();
    }
    return stopped_;
  }

  // For another thread.
  Context fork() {
    Context copy(random.next(), stop_);
    copy.cancelled_ = std::make_shared<std::atomic<bool>>(false);
    return copy;
  }

  bool look_for_stop() { return stopped_ = stop_.requested() || (cancelled_ && *cancelled_); }

  // For a fork, and from any thread.
  void cancel() {
    if (cancelled_) *cancelled_ = true;
  }

  bool stopped() const { return stopped_; }
  std::int64_t work() const { return work_; }

  Random random;
  std::shared_ptr<Team> team;  // if other threads may help

 private:
  Stop stop_;
  std::shared_ptr<std::atomic<bool>> cancelled_;
  std::int64_t work_ = 0;
  std::int64_t next_check_ = 0;
  bool stopped_ = false;
};

}  // namespace treemip::steiner
