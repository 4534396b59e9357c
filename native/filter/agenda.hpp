// Which relaxations have to look at their variables again, and how much effort they get.
#pragma once

#include "basics/queue.hpp"
#include "filter/relaxation.hpp"

namespace maxrpc::relaxations {

class Agenda {
 public:
  enum class Use : unsigned char { untried, too_large, derived, retired };
  struct Entry {
    std::shared_ptr<const Relaxation> relaxation;
    int owner;
    Use use = Use::untried;
    bool is_to_link = true;
    std::vector<Link> links = {};
    int linked_at = 0;
  };

  // Gives the workspace its effort.
  Agenda(Workspace& work, std::vector<Entry> own_entries);

  bool is_pending() const { return !to_narrow_.empty() || waiting_to_link_; }
  void wake(int x);
  // Both stop when the effort runs out, which leaves the agenda pending.
  void narrow();
  bool link(int time);  // Returns whether any edge is new, or forbids more than it did.

  std::vector<Entry> entries;
  int current = 0;  // The one that is at work.

 private:
  const Relaxation& take_up(int index);
  bool are_implied(std::span<const Link> links, std::span<const Link> earlier) const;

  Workspace& work_;
  std::vector<std::vector<int>> watchers_;
  Queue to_narrow_;
  std::size_t waiting_to_link_;
};

}  // namespace maxrpc::relaxations
