// Makes terms afresh from the bottom up, with variables replaced by their definitions.
#pragma once

#include <functional>

#include "local/model/terms.hpp"

namespace maxrpc::local {

class Rewriting {
 public:
  // A definition is a term, or -1. One that would close a cycle is set to -1. Each new term is
  // shown to `finish`, which may give another.
  Rewriting(Terms& terms, std::vector<Term>& definitions, std::function<Term(Term)> finish = {})
      : terms_(terms),
        definitions_(definitions),
        finish_(std::move(finish)),
        results_(terms.size(), kNew) {}

  // The term is older than this object. Definitions may nest too deeply for a recursion.
  Term operator()(Term root) {
    if (results_[root] == kNew) open(root);
    while (!stack_.empty()) {
      auto& [t, done] = stack_.back();
      const std::span<const Term> parts = parts_of(t);
      if (done == parts.size())
        close();
      else if (const Term next = parts[done++]; results_[next] == kNew)
        open(next);
      else if (results_[next] == kOpen)
        drop_the_latest_definition();
    }
    return results_[root];
  }

 private:
  static constexpr Term kNew = -1, kOpen = -2;

  bool is_defined(Term t) const {
    const int x = terms_.variable_of(t);
    return x >= 0 && x < int(definitions_.size()) && definitions_[x] >= 0;
  }

  std::span<const Term> parts_of(Term t) const {
    if (is_defined(t)) return {&definitions_[terms_.variable_of(t)], 1};
    return terms_[t].operands;
  }

  void open(Term t) {
    results_[t] = kOpen;
    stack_.emplace_back(t, 0);
    terms_.spend(4);
  }

  void close() {
    const Term t = stack_.back().first;
    stack_.pop_back();
    std::vector<Term> parts;
    for (Term part : parts_of(t)) parts.push_back(results_[part]);
    const Term result = is_defined(t) ? parts[0] : terms_.rebuilt(t, std::move(parts));
    results_[t] = finish_ ? finish_(result) : result;
  }

  void drop_the_latest_definition() {
    for (; !is_defined(stack_.back().first); stack_.pop_back())
      results_[stack_.back().first] = kNew;
    definitions_[terms_.variable_of(stack_.back().first)] = -1;
    stack_.back().second = 0;
  }

  Terms& terms_;
  std::vector<Term>& definitions_;
  const std::function<Term(Term)> finish_;
  std::vector<Term> results_;
  std::vector<std::pair<Term, std::size_t>> stack_;
};

}  // namespace maxrpc::local
