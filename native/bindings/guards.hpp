// Working without the GIL: hearing signals, and keeping other threads out.
#pragma once

#include <nanobind/nanobind.h>

#include "basics/bits.hpp"
#include "basics/clock.hpp"

namespace maxrpc {

namespace nb = nanobind;

// Runs Python's signal handlers, and then `report`, while the kernel works without the GIL.
template <class Report>
void listen(Clock& clock, Report report) {
  clock.heartbeat = [report] {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals()) throw nb::python_error();
    report();
  };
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
