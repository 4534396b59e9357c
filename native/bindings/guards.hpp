// Working without the GIL: hearing signals, and keeping other threads out.
#pragma once

#include "basics/bits.hpp"
#include "basics/clock.hpp"
#include "bindings/gil.hpp"

namespace maxrpc {

// Runs Python's signal handlers, and then `report`, while the kernel works without the GIL.
template <class Report>
void listen(Clock& clock, Report report) {
  clock.heartbeat = [report] {
    const WithGil gil;
    if (into_python(PyErr_CheckSignals)) throw nb::python_error();
    into_python(report);
  };
}

// The clock then has no limit of its own, and calls `check` now and then, which may raise.
inline void defer_to(const nb::callable& check, Clock& clock) {
  listen(clock, [&check] { check(); });
  clock.allow(1e300);
}

// Marks an object as in use, so that a second thread or a callback gets an error, not a race.
class InUse {
 public:
  explicit InUse(bool& flag) : flag_(flag) {
    require(!std::exchange(flag, true), "already in use");
  }
  InUse(const InUse&) = delete;
  ~InUse() { flag_ = false; }

 private:
  bool& flag_;
};

}  // namespace maxrpc
