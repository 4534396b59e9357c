// What every constraint beside the binary network must do.
#pragma once

#include <span>

#include "engine/linear_relation.hpp"

namespace maxrpc {

class ExplanationContext;
class Linearisation;
class Store;
struct Removal;

enum class Status { failed, consistent, entailed };

inline Status status(bool is_consistent, bool is_entailed = false) {
  return !is_consistent ? Status::failed : is_entailed ? Status::entailed : Status::consistent;
}

// Each of the first three includes the next. The last is for `note_removal`, on a listed variable.
enum class Event { domain, bounds, fixed, removal };

// What a propagator promises at a fixpoint, if no variable occurs in it twice.
enum class Strength {
  sporadic,  // Nothing: it passes over some calls.
  stable,    // Starting it afresh would remove nothing more. The next two include this.
  bounds,    // Each bound is in a solution, if holes in the other variables are ignored.
  domain     // GAC: each value, or each bound of an interval, is in a solution.
};

// A propagator runs only when none of a lower cost is waiting.
enum class Cost : std::uint8_t { constant, linear, quadratic, python };

// The contract:
// - It removes no value that is in a solution, and fails if its variables are fixed to none.
// - It runs again if its own changes wake it, unless it `is_idempotent`. So it need not reach a
//   fixpoint, and a variable may occur in it twice.
// - A value inside an interval cannot be removed, so it is not entailed until that value has gone.
// - What it removes follows from the model and from the domains of its scope alone.
// - Its state is trailed, or else means nothing after backtracking.
// - Under a guard, its first run may come at any node, and again after backtracking above that.
class Propagator {
 public:
  struct Watch {
    int variable;
    Event event;
    int note;  // For `advise`, or -1 to be woken without it.
  };

  explicit Propagator(Cost own_cost) : cost(own_cost) {}
  virtual ~Propagator() = default;

  virtual Status propagate(Store& store) = 0;

  // A variable that was watched with `note` has changed, and had these bounds before. It may change
  // no domain, and returns whether to wake the propagator.
  virtual bool advise(Store&, int /*note*/, Value /*min*/, Value /*max*/) { return true; }

  // The same, for each word of values that a variable loses.
  virtual bool note_removal(Store&, int /*note*/, const Removal&) { return true; }

  // Makes claims about the past that leave it no solution, if it can see that there was none.
  // Otherwise the domains of its whole scope are blamed, and any claims are dropped.
  virtual bool explain(ExplanationContext&) { return false; }

  // Writes rows for the LP, at a fixpoint of the root.
  virtual void linearise(Linearisation&) const {}
  // Adds those that it enforces at this node, so that bounds need not creep round a cycle of them.
  virtual void list_relations(const Store&, std::vector<LinearRelation>&) const {}

  // These two are for counting, at a fixpoint. The first says that all tuples of the domains are
  // allowed, if it may not have been woken to report that.
  virtual bool is_satisfied(const Store&) const { return false; }
  // Adds numbers that, with the domains of its open variables, determine what it still allows.
  // Unless it returns true, the values of its fixed variables are taken, which recur less often.
  virtual bool summarise(const Store&, std::vector<Value>&) const { return false; }

  virtual Strength strength(const Store&) const { return Strength::stable; }
  // Whether it only adds to other propagators or to edges, and relies on those.
  virtual bool is_redundant() const { return false; }
  // Whether it is never woken, and runs only when the node calls for it.
  virtual bool waits_to_be_run() const { return false; }

  // The variables that those it defines are functions of.
  virtual std::span<const int> inputs() const { return scope; }

  const Cost cost;
  bool is_idempotent = false;  // It reaches a fixpoint, and need not hear of its own changes.
  std::vector<int> scope;
  std::vector<Watch> watches;

 protected:
  int watch(int x, Event event, int note = -1) {
    scope.push_back(x);
    watches.push_back({x, event, note});
    return x;
  }

  std::vector<int> watch(std::vector<int> variables, Event event) {
    for (int x : variables) watch(x, event);
    return variables;
  }

  // The note is each one's place, plus `first_note`.
  std::vector<int> watch_each(std::vector<int> variables, Event event, int first_note = 0) {
    for (int x : variables) watch(x, event, first_note++);
    return variables;
  }
};

}  // namespace maxrpc
