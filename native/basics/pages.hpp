// Large blocks of fresh memory, where a page fault costs more than filling the page.
#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace maxrpc {

// Asks for the pages of a block that is about to be filled, all at once. A refusal does no harm.
// Huge pages gain nothing in a virtual machine that must first get them from its host.
inline void expect_to_fill([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  const auto advise = [&](std::uintptr_t unit, int advice) {
    const auto address = reinterpret_cast<std::uintptr_t>(block);
    const std::uintptr_t start = (address + unit - 1) & -unit, stop = (address + bytes) & -unit;
    if (start < stop) madvise(reinterpret_cast<void*>(start), stop - start, advice);
  };
  if (bytes < 1 << 17) return;
  advise(1 << 21, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
  advise(1 << 12, MADV_POPULATE_WRITE);
#endif
#endif
}

}  // namespace maxrpc
