// Spares a walk the constraints that only break a symmetry, which nearly every move would violate.
#pragma once

#include "local/state/state.hpp"
#include "local/walk/families.hpp"

namespace maxrpc::local {

// An ordering is taken for such a one if sorting by it changes neither the cost nor the other
// violations of a few random assignments, and of the counterexamples that earlier walks have met. A
// walk then leaves it out, and sorts its solutions. Any other `ordered` list of decisions is sorted
// after each move.
class Orderings {
 public:
  Orderings(const Terms& terms, const Formulation& model, std::span<const Family> families,
            const Assignment& first, std::span<const std::vector<Value>> counterexamples,
            Random& random, Clock& clock);

  // Those that a walk has to keep.
  const std::vector<Term>& violations() const { return violations_; }
  // These two extend the draft.
  void break_the_symmetries(Assignment& values) const { sort_by(symmetric_, values); }
  void keep_lists_sorted(Assignment& values);

 private:
  static void sort_by(std::span<const Ordering> orderings, Assignment& values);

  std::vector<Term> violations_;
  std::vector<Ordering> symmetric_;
  std::vector<const Ordering*> list_of_;  // For each variable, if there are any to keep sorted.
  std::vector<const Ordering*> unsorted_;
  std::vector<Value> numbers_;
};

}  // namespace maxrpc::local
