// Constraint-based local search on the user's model, as the rest of search sees it.
#pragma once

#include "local/model/formulation.hpp"

namespace maxrpc::local {

// It only suggests assignments, so nothing in this folder has to be sound. Its variables and their
// values are those of the statement.
class LocalSolver {
 public:
  using Values = std::vector<std::pair<int, Value>>;
  // The values that search has left a variable. It may give none if it has given the same before.
  using Narrowing = std::function<Set(int)>;

  // It may throw `TooLarge`.
  LocalSolver(const StatementReader& read, const std::function<Question(const Statement&)>& ask,
              const Narrowing& choices, std::size_t most_bytes, std::uint64_t seed, Clock& clock);
  LocalSolver(const LocalSolver&) = delete;
  ~LocalSolver();

  bool has_decisions() const { return !model_.decisions.empty(); }
  void narrow(const Narrowing& choices);
  // One that search has checked, and that is better than any before.
  void note_solution(const std::function<Value(int)>& value_of, Value cost);
  // Returns whether it has come nearer to a first solution than ever.
  bool run(std::uint64_t work);
  // If it has a better solution, or a first, this gives enough of that for propagation to fix the
  // rest.
  Values take_the_suggestion();

 private:
  struct Parts;

  Values for_search(std::span<const Value> values) const;
  void start_a_walk();

  Clock& clock_;
  Random random_;
  Terms terms_;
  const Formulation model_;
  const int first_index_, first_priority_;
  std::unique_ptr<Parts> parts_;
  std::vector<Value> checked_;
  Value checked_cost_ = kInfinity;
};

}  // namespace maxrpc::local
