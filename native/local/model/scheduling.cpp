#include "local/globals/schedule.hpp"
#include "local/model/pushes.hpp"

namespace maxrpc::local {
namespace {

class Scheduling {
 public:
  Scheduling(Terms& terms, Statement& model, const Pushes& pushes, Definitions& found)
      : terms_(terms),
        model_(model),
        pushes_(pushes),
        found_(found),
        is_dependent_(terms.size()),
        arcs_(pushes.all.size()),
        events_(pushes.is_pushed.size(), -1) {
    for (Term t = 0; t < terms.size(); ++t) {
      is_dependent_[t] = terms.variable_of(t) >= 0 && pushes.is_pushed[terms.variable_of(t)];
      for (Term operand : terms[t].operands) is_dependent_[t] |= is_dependent_[operand];
    }
  }

  void define(std::vector<int>& tasks) {
    const std::vector<char> is_simple = find_arcs();
    const std::vector<int> waits = waits_for_no_fixed_order(pushes_.resources);
    std::vector<int> variables;
    for (int x = 0; x < int(events_.size()); ++x)
      if (is_simple[x] && waits[x]) {
        events_[x] = int(variables.size());
        variables.push_back(x);
        schedule_->windows.push_back(terms_.bounds(model_.variables[x]));
      }
    if (variables.empty()) return;
    add_arcs();
    if (pushes_.resources.empty())
      let_lateness_add_up();
    else
      add_resources(variables, tasks);
    const Term schedule = terms_.global(schedule_, std::move(operands_));
    for (int x : variables)
      found_.terms[x] = terms_.output(schedule, events_[x], schedule_->windows[events_[x]]);
  }

 private:
  static constexpr int kMostMaximaInAPush = 8;

  // A push is the greatest of some, each a pushed term plus a delay. A tail of -1 counts as zero.
  struct Arc {
    Term tail, delay;
  };

  // Returns which variables have only pushes that are arcs.
  std::vector<char> find_arcs() {
    std::vector<char> is_simple = pushes_.is_pushed;
    for (std::size_t p = 0; p < arcs_.size(); ++p) {
      const Push& push = pushes_.all[p];
      maxima_ = 0;
      const auto is_dependent = [&](Term t) { return is_dependent_[t]; };
      if (push.factor == 1 && is_an_event(push.head) &&
          std::ranges::none_of(push.excuses, is_dependent) && split(push.least, {}, 0, arcs_[p]))
        continue;
      arcs_[p].clear();
      each_variable_of(terms_, push.head, [&](int x) { is_simple[x] = false; });
    }
    return is_simple;
  }

  bool is_an_event(Term t) const {
    return pushes_.has(terms_, t) &&
           (terms_.variable_of(t) >= 0 || !is_dependent_[terms_[t].operands[0]]);
  }

  bool split(Term t, std::vector<Summand> delay, Value constant, std::vector<Arc>& arcs) {
    const auto [parts, own_constant] = terms_.summands(t);
    Term tail = -1;
    for (Summand own : parts)
      if (!is_dependent_[own.term])
        delay.push_back(own);
      else if (own.factor != 1 || std::exchange(tail, own.term) >= 0)
        return false;
    constant += own_constant;
    if (tail >= 0 && terms_[tail].op == Operator::max)
      return ++maxima_ <= kMostMaximaInAPush &&
             std::ranges::all_of(terms_[tail].operands,
                                 [&](Term item) { return split(item, delay, constant, arcs); });
    if (tail >= 0 && !is_an_event(tail)) return false;
    arcs.push_back({tail, terms_.sum(std::move(delay), constant)});
    return true;
  }

  const std::vector<Term>& operands_of_resource(int c) const {
    return terms_[terms_[model_.conjuncts[c].term].operands[0]].operands;
  }

  // For each variable, what a topological sort leaves it waiting for.
  std::vector<int> waits_for_no_fixed_order(std::span<const int> resources) const {
    std::vector<int> waits(events_.size()), ready;
    std::vector<std::vector<int>> followers(events_.size());
    const auto hold_up = [&](int x) { ++waits[x]; };
    for (int c : resources)
      for (std::size_t start = 0; start + 1 < operands_of_resource(c).size(); start += 3)
        each_variable_of(terms_, operands_of_resource(c)[start], hold_up);
    for (std::size_t p = 0; p < arcs_.size(); ++p) {
      const int head = terms_.variable_of(pushes_.all[p].head);
      if (head < 0) each_variable_of(terms_, pushes_.all[p].head, hold_up);
      for (const Arc& arc : arcs_[p])
        if (head >= 0 && arc.tail >= 0)
          each_variable_of(terms_, arc.tail,
                           [&](int x) { ++waits[head], followers[x].push_back(head); });
    }
    for (int x = 0; x < int(waits.size()); ++x)
      if (!waits[x]) ready.push_back(x);
    for (std::size_t i = 0; i < ready.size(); ++i)
      for (int x : followers[ready[i]])
        if (!--waits[x]) ready.push_back(x);
    return waits;
  }

  // A term's event, and its value where it has none.
  std::pair<Term, Term> event_of(Term t) {
    if (t < 0) return {terms_.constant(-1), terms_.constant(0)};
    std::vector<Term> events, others;
    for (Term item : items_of(terms_, t)) {
      const int event = terms_.variable_of(item) >= 0 ? events_[terms_.variable_of(item)] : -1;
      events.push_back(terms_.constant(event));
      others.push_back(event < 0 ? item : terms_.constant(0));
    }
    if (terms_[t].op != Operator::element) return {events[0], others[0]};
    const Term index = terms_[t].operands[0];
    return {terms_.element(index, std::move(events)), terms_.element(index, std::move(others))};
  }

  void add_arcs() {
    const Term none = terms_.constant(-1);
    for (std::size_t p = 0; p < arcs_.size(); ++p) {
      const Term event = event_of(pushes_.all[p].head).first;
      if (event == none) continue;
      const Term is_excused = terms_.extremum(Operator::max, pushes_.all[p].excuses);
      const Term head = terms_.element(is_excused, {event, none});
      for (const auto [tail, delay] : arcs_[p]) {
        const auto [from, start] = event_of(tail);
        operands_.insert(operands_.end(), {head, from, terms_.sum({{start}, {delay}})});
        ++schedule_->arcs;
      }
    }
  }

  // Otherwise a route that goes through the day twice would be late at only one stop.
  void let_lateness_add_up() {
    const Value horizon = std::ranges::max(schedule_->windows, {}, &Range::high).high;
    for (Range& window : schedule_->windows) window.high = horizon + 2 * (horizon - window.low);
  }

  // A task may then start after its window, where its domain is violated, and not its resource
  // or an arc that is on no cycle.
  void add_resources(const std::vector<int>& variables, std::vector<int>& tasks) {
    for (int x : variables) {
      Range& window = schedule_->windows[events_[x]];
      window.high += window.high - window.low + 1;
      const Range priorities{window.low - 1, window.high};
      operands_.push_back(terms_.variable(int(model_.variables.size()), priorities));
      model_.variables.push_back(operands_.back());
      model_.domains.push_back(std::make_shared<Domain>(Domain{{priorities}, {}}));
      tasks.push_back(x);
    }
    const std::vector<int> waits = waits_for_no_fixed_order({});
    for (const Push& push : pushes_.all)
      if (const int x = terms_.variable_of(push.head);
          x >= 0 && events_[x] >= 0 && !waits[x] && !push.is_an_equation)
        found_.grounds[push.conjunct] = x;
    for (int c : pushes_.resources) {
      std::vector<int>& events = schedule_->resources.emplace_back();
      const std::vector<Term>& own = operands_of_resource(c);
      bool is_implied = true;
      for (std::size_t first = 0; first + 1 < own.size(); first += 3) {
        const auto [event, start] = event_of(own[first]);
        events.push_back(int(terms_.bounds(event).low));
        is_implied &= terms_.is_constant(start);
        operands_.insert(operands_.end(), {start, own[first + 1], own[first + 2]});
      }
      operands_.push_back(own.back());
      if (is_implied) found_.grounds[c] = variables[0];
    }
  }

  Terms& terms_;
  Statement& model_;
  const Pushes& pushes_;
  Definitions& found_;
  std::vector<char> is_dependent_;      // For each term, whether a pushed variable occurs in it.
  std::vector<std::vector<Arc>> arcs_;  // For each push.
  std::vector<int> events_;             // For each variable, or -1.
  const std::shared_ptr<Schedule> schedule_ = std::make_shared<Schedule>();
  std::vector<Term> operands_;
  int maxima_ = 0;
};

}  // namespace

void define_by_a_schedule(Terms& terms, Statement& model, const Pushes& pushes, Definitions& found,
                          std::vector<int>& tasks) {
  Scheduling(terms, model, pushes, found).define(tasks);
}

}  // namespace maxrpc::local
