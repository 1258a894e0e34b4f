#include "steiner/core/team.hpp"

#include <system_error>

#include "steiner/core/cost.hpp"

namespace treemip::steiner {

namespace {

constexpr int kSpins = 20000;  // some ten microseconds; after that a waiting thread yields
constexpr int kYields = 1000;  // after that a helper sleeps, and takes longer to wake

}  // namespace

Team::Team(int helpers) {
  try {
    for (int member = 1; member <= helpers; ++member)
      helpers_.emplace_back([this, member] { serve(member); });
  } catch (const std::system_error&) {  // the threads that could be started will do
  }
}

Team::~Team() {
  {
    const std::lock_guard lock(mutex_);
    dismissed_ = true;
  }
  alarm_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Team::serve(int member) {
  for (int idle = 0; !dismissed_; ++idle) {
    const auto rests = [&] { return member == 1 && core_is_lent_; };
    if (!rests() && take_task(member)) {
      idle = 0;
    } else if (idle > kSpins + kYields || rests()) {
      std::unique_lock lock(mutex_);
      ++sleepers_;
      alarm_.wait(lock, [&] { return dismissed_ || (unclaimed_ > 0 && !rests()); });
      --sleepers_;
      idle = 0;
    } else if (idle > kSpins) {
      std::this_thread::yield();
    }
  }
}

bool Team::take_task(int member) {
  int left = unclaimed_;
  while (left > 0 && !unclaimed_.compare_exchange_weak(left, left - 1)) {
  }
  if (left == 0) return false;
  Job& job = *job_;
  try {
    job.task_(job.count_ - left, member, member ? job.helper_contexts_[member - 1] : job.context_);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    job.failure_ = std::current_exception();
  }
  ++finished_;
  return true;
}

int Job::members(const Context& context) {
  return context.team && !context.team->job_ ? 1 + count_of(context.team->helpers_) : 1;
}

Job::Job(Context& context, int count, Task task)
    : context_(context), count_(count), task_(std::move(task)) {
  const int helpers = members(context) - 1;
  if (helpers == 0 || count < 2) return;
  helper_contexts_.assign(helpers, Context(0, Stop([this] { return halted_.load(); })));
  team_ = context.team.get();
  team_->job_ = this;
  team_->finished_ = 0;
  team_->unclaimed_ = count;
  if (team_->sleepers_ == 0) return;
  const std::lock_guard lock(team_->mutex_);
  team_->alarm_.notify_all();
}

Job::~Job() {
  if (!team_) return;
  halted_ = true;
  const int begun = count_ - team_->unclaimed_.exchange(0);
  while (team_->finished_ < begun) std::this_thread::yield();
  team_->job_ = nullptr;
}

void Job::finish() {
  if (!team_) {
    for (int index = 0; index < count_; ++index) task_(index, 0, context_);
    return;
  }
  do halted_ = context_.stopped();
  while (team_->take_task(0));
  for (int spins = 0; team_->finished_ < count_; ++spins)
    if (spins > kSpins) {
      halted_ = context_.look_for_stop();
      std::this_thread::yield();
    }
  std::exchange(team_, nullptr)->job_ = nullptr;
  for (const Context& helper : helper_contexts_) context_.spend(helper.work());
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace treemip::steiner
