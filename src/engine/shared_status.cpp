#include "engine/shared_status.hpp"

#include <utility>

namespace kickdrift {

void SharedStatus::fail(std::exception_ptr failure) {
  const std::lock_guard lock(mutex_);
  if (!failure_) {
    failure_ = std::move(failure);
  }
  stop();
}

std::exception_ptr SharedStatus::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

void SharedStatus::add(const Work& work) {
  const std::lock_guard lock(mutex_);
  work_ += work;
}

Work SharedStatus::take_work() {
  const std::lock_guard lock(mutex_);
  return std::exchange(work_, {});
}

void SharedStatus::warn(std::string warning) {
  const std::lock_guard lock(mutex_);
  if (warned_.insert(warning).second) {
    warnings_.push_back(std::move(warning));
  }
}

std::vector<std::string> SharedStatus::take_warnings() {
  const std::lock_guard lock(mutex_);
  return std::exchange(warnings_, {});
}

}  // namespace kickdrift
