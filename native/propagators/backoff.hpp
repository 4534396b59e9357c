// A costly propagator that only adds to others passes over some calls while it achieves nothing.
#pragma once

#include <algorithm>

namespace maxrpc {

class Backoff {
 public:
  bool is_due() { return --calls_to_pass_over_ < 0; }

  void note(bool was_fruitful) {
    idle_ = was_fruitful ? idle_ / 2 : std::min(idle_ + 1, kMostIdle);
    calls_to_pass_over_ = was_fruitful ? 0 : idle_ / kPatience;
  }

 private:
  static constexpr int kPatience = 4, kMostIdle = 200;

  int idle_ = 0, calls_to_pass_over_ = 0;
};

}  // namespace maxrpc
