// Letting go of the GIL, taking it back, and calling Python.
//
// Once the interpreter is exiting, it ends any other thread that asks for the GIL. With glibc that
// unwinds the stack, and our destructors would then abort the process. So such a thread waits for
// the exit instead, as it does by itself from Python 3.14 on.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <thread>
#include <utility>

#ifdef __GLIBCXX__
#include <cxxabi.h>
#endif

namespace maxrpc {

namespace nb = nanobind;

// For whatever may run Python code. `call` should own no Python object while that runs.
// A forced unwind throws no object, so UBSan would take its handler for a null reference.
template <class Call>
__attribute__((no_sanitize("undefined"))) decltype(auto) into_python(Call call) {
#ifdef __GLIBCXX__
  try {
    return call();
  } catch (const abi::__forced_unwind&) {
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
  }
#else
  return call();
#endif
}

// What this thread has put aside, while it does not hold the GIL.
inline thread_local PyThreadState* suspended_state = nullptr;

inline void release_gil() { suspended_state = PyEval_SaveThread(); }

// It must stay a frame of its own, which a destructor's `noexcept` does not cover.
[[gnu::noinline]] inline void acquire_gil() {
  into_python([] { PyEval_RestoreThread(std::exchange(suspended_state, nullptr)); });
}

class WithoutGil {
 public:
  WithoutGil() { release_gil(); }
  WithoutGil(const WithoutGil&) = delete;
  ~WithoutGil() { acquire_gil(); }
};

// The thread may hold it already.
class WithGil {
 public:
  WithGil() : was_released_(suspended_state) {
    if (was_released_) acquire_gil();
  }
  WithGil(const WithGil&) = delete;
  ~WithGil() {
    if (was_released_) release_gil();
  }

 private:
  const bool was_released_;
};

}  // namespace maxrpc
