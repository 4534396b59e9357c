// What every way to choose a variable must do. docs/extending.md shows how to add one.
#pragma once

#include "search/branching/blame.hpp"
#include "search/branching/candidates.hpp"

namespace maxrpc {

// What a heuristic is made from. All of it outlives the heuristic.
struct BranchingContext {
  Node& node;
  const Guidance& guidance;
  Candidates& candidates;
  Blame& blame;
};

struct Selection {
  int variable = -1;         // An open one. With -1, the last policy chooses instead.
  bool least_first = false;  // Its least value is tried first, and not its saved phase.
};

struct Conflict {
  std::size_t trail_start;     // Where the failed propagation began.
  std::span<const int> scope;  // Of the propagator or edge that failed, and otherwise empty.
};

// It is told of what happens in every run, whichever heuristic that follows.
class Heuristic {
 public:
  virtual ~Heuristic() = default;

  // If not, the policies that name it are left out for this model.
  virtual bool applies() const { return true; }
  virtual Selection select() = 0;

  // A conflict that is not learnt from.
  virtual void note_conflict(const Conflict&) {}
  // The variables that were met in learning from one.
  virtual void note_analysis(std::span<const int>) {}
  virtual void note_restart() {}
  // Search starts again from another root, which may have more values.
  virtual void note_subproblem() {}
};

using HeuristicMaker = std::unique_ptr<Heuristic> (*)(const BranchingContext&);

inline std::map<std::string, HeuristicMaker>& heuristics() {
  static std::map<std::string, HeuristicMaker> makers;
  return makers;
}

// Gives a heuristic the name by which `Parameters` know it.
template <class Kind>
struct HeuristicEntry {
  explicit HeuristicEntry(const char* name) {
    heuristics()[name] = [](const BranchingContext& context) -> std::unique_ptr<Heuristic> {
      return std::make_unique<Kind>(context);
    };
  }
};

}  // namespace maxrpc
