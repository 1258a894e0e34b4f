// Helper threads that take tasks of as little as ten microseconds.
//
// Tasks are claimed one by one, and the owner claims them too. So it never waits for a helper that
// has not begun, and a busy machine costs the gain and little more.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "steiner/core/context.hpp"

namespace treemip::steiner {

class Job;

class Team {
 public:
  explicit Team(int helpers);
  ~Team();

  // While another thread of the solve needs a core, the first helper takes no tasks.
  void lend_core(bool lent) { core_is_lent_ = lent; }

 private:
  friend class Job;

  void serve(int member);
  // Does one task of the present job, if any is left.
  bool take_task(int member);

  Job* job_ = nullptr;
  alignas(64) std::atomic<int> unclaimed_{0};
  alignas(64) std::atomic<int> finished_{0};
  alignas(64) std::atomic<int> sleepers_{0};
  std::atomic<bool> dismissed_{false}, core_is_lent_{false};
  std::mutex mutex_;
  std::condition_variable alarm_;
  std::vector<std::thread> helpers_;
};

// Numbered tasks, begun in their order. The context's team starts on them at once, unless it is
// busy; whatever is left is done in `finish`. A job that ends unfinished drops its other tasks.
class Job {
 public:
  // Member 0 is the owner, with its own context.
  using Task = std::function<void(int index, int member, Context& context)>;

  // How many members a job would have now.
  static int members(const Context& context);

  Job(Context& context, int count, Task task);
  Job(const Job&) = delete;
  ~Job();

  void finish();

 private:
  friend class Team;

  Context& context_;
  int count_;
  Task task_;
  Team* team_ = nullptr;
  std::vector<Context> helper_contexts_;
  std::atomic<bool> halted_{false};
  std::exception_ptr failure_;
};

// Calls `task(index, member, context)` for each index below the count, until the solve is stopped.
// Neighbouring indices mostly go to the same member.
template <class Task>
void for_each_index(Context& context, int count, Task task) {
  constexpr std::int64_t kRuns = 32;
  Job(context, kRuns, [&](int run, int member, Context& own) {
    for (auto index = count * std::int64_t{run} / kRuns;
         index < count * (run + std::int64_t{1}) / kRuns && !own.stopped(); ++index)
      task(static_cast<int>(index), member, own);
  }).finish();
}

}  // namespace treemip::steiner
