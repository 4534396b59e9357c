// Time limits and interruption, paid for by units of work so that the hot loops read no clock.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace maxrpc {

struct OutOfTime {};

class Clock {
 public:
  // Called about twenty times a second. It may throw, which is how Ctrl-C gets through.
  std::function<void()> heartbeat;

  static double now() {
    const auto since_epoch = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since_epoch).count();
  }

  void allow(double seconds) {
    last_reading_ = now();
    deadline_ = last_reading_ + seconds;
    next_beat_ = last_reading_ + kBeat;
    next_reading_ = work_;
  }

  void spend(std::uint64_t work) {
    if ((work_ += work) >= next_reading_) [[unlikely]]
      read();
  }

  // A count of the work done that is the same in every run, unlike the time.
  std::uint64_t all_work() const { return work_; }
  // Without what has been set aside, of which the strategies that go by this get no share.
  std::uint64_t work() const { return work_ - aside_; }
  void set_aside(std::uint64_t work) { aside_ += work; }
  double seconds_left() const { return deadline_ - now(); }
  double last_reading() const { return last_reading_; }

 private:
  static constexpr double kBeat = 0.05;

  void read() {
    next_reading_ = work_ + 20'000;
    last_reading_ = now();
    if (last_reading_ >= deadline_) throw OutOfTime{};
    if (heartbeat && last_reading_ >= next_beat_) {
      next_beat_ = last_reading_ + kBeat;
      heartbeat();
    }
  }

  std::uint64_t work_ = 0, aside_ = 0, next_reading_ = 0;
  double deadline_ = 1e300, next_beat_ = 0, last_reading_ = 0;
};

}  // namespace maxrpc
