#include "counting/sampler.hpp"

namespace maxrpc {
namespace {

constexpr std::uint64_t kFirstTurn = 20'000, kTrialsToAccept = 16;
constexpr double kShareForCounting = 0.25;  // Of the work that rejection is expected to take.
constexpr Value kUndrawn = -kInfinity;

}  // namespace

Sampler::Sampler(Counter& counter)
    : counter_(counter), residual_(counter.residual), node_(residual_.node) {
  Parts parts;
  if (counter.whole().size && !counter.splitter.split(counter.whole(), parts))
    parts.components = {counter.whole()};
  free_ = std::move(parts.free);
  const std::vector<char> is_determined = determined_variables();
  for (Component& component : parts.components) {
    Part& part = parts_.emplace_back(Part{std::move(component), {}});
    part.component.each([&](int rank) {
      const int x = residual_.variable(rank);
      if (residual_.is_shown(x) && !is_determined[x]) part.axes.push_back(axis_of(x));
    });
  }
}

Sampler::Axis Sampler::axis_of(int x) const {
  const Store& store = node_.store;
  Axis axis{x, {}, store.min(x), domain_size(store, x)};
  if (store.is_listed(x)) store.domains().each(x, [&](int a) { axis.positions.push_back(a); });
  return axis;
}

// No trial would hit an equation by chance, so its widest variable is left to propagation.
std::vector<char> Sampler::determined_variables() const {
  const Store& store = node_.store;
  std::vector<LinearRelation> relations;
  for (int p = 0; p < store.enforcing(); ++p)
    if (!store.is_entailed(p)) store.propagator(p).list_relations(store, relations);
  std::vector<char> is_determined(store.variables()), is_used = is_determined;
  for (const LinearRelation& own : relations) {
    const auto is_known = [&](auto term) {
      return residual_.is_shown(term.variable) || !is_open(store, term.variable);
    };
    if (!own.is_an_equation || !std::ranges::all_of(own.terms, is_known)) continue;
    const auto room = [&](auto term) {
      const int x = term.variable;
      const bool is_once = std::ranges::count(own.terms, x, &LinearRelation::Term::variable) == 1;
      return term.factor && is_once && !is_used[x] ? domain_size(store, x) : 0;
    };
    const auto widest = std::ranges::max_element(own.terms, {}, room);
    if (widest == own.terms.end() || !room(*widest)) continue;
    is_determined[widest->variable] = true;
    for (const auto& term : own.terms) is_used[term.variable] = true;
  }
  return is_determined;
}

// A standard distribution would give other numbers with another library.
Value Sampler::pick(const Axis& axis) {
  Word place;
  do place = random_() >> std::countl_zero((axis.size - 1) | 1);
  while (place >= axis.size);
  return axis.positions.empty() ? axis.least + Value(place) : axis.positions[place];
}

bool Sampler::prepare(std::uint64_t samples, std::uint64_t work, std::uint64_t nodes) {
  for (Part& part : parts_) {
    const auto is_ready = [&] {
      const double rejecting = double(samples) * double(part.trial_work);
      return part.is_counted ||
             (part.accepted && double(part.turn * part.accepted) >= kShareForCounting * rejecting);
    };
    while (has_solutions_ && !is_ready()) {
      if (node_.clock.work() >= work || node_.statistics.nodes >= nodes) return false;
      take_a_turn(part, nodes);
    }
  }
  return true;
}

// A count that is abandoned leaves most of its work in the cache.
void Sampler::take_a_turn(Part& part, std::uint64_t nodes) {
  const Clock& clock = node_.clock;
  part.turn = std::max(kFirstTurn, 2 * part.turn);
  counter_.start(part.component);
  if ((part.is_counted = counter_.run(clock.work() + part.turn, nodes))) {
    has_solutions_ = !counter_.lower_bound().is_zero();
    return;
  }
  counter_.abandon();
  seed(part.turn);
  const std::uint64_t start = clock.work(), end = start + part.turn / 4;
  for (Component rest; clock.work() < end && part.accepted < kTrialsToAccept;)
    if (try_once(part, end, rest)) {
      ++part.accepted;
      node_.pop();
    }
  part.trial_work += clock.work() - start;
}

// Draws from the domains as they were before the trial. On success it stays on a level of its own.
bool Sampler::try_once(const Part& part, std::uint64_t work, Component& rest) {
  residual_.push();
  const auto holds = [&](const Axis& axis) {
    const int x = axis.variable;
    const Value value = pick(axis);
    node_.clock.spend(30);
    if (node_.store.is_listed(x)) return residual_.impose({value, x, true});
    return node_.store.set_min(x, value) && residual_.impose({value, x, true});
  };
  node_.clock.spend(30);
  if (std::ranges::all_of(part.axes, holds)) {
    residual_.narrow(part.component, rest);
    counter_.start(rest);
    if (counter_.run(work) && !counter_.lower_bound().is_zero()) return true;
    counter_.abandon();
  }
  node_.pop();
  return false;
}

void Sampler::draw(std::span<Value> row) {
  const int level = node_.depth();
  std::ranges::fill(row, kUndrawn);
  draw_free(free_, row);
  for (const Part& part : parts_) {
    Component rest = part.component;
    while (!part.is_counted && !try_once(part, Parameters::kNever, rest)) continue;
    draw_by_counts(std::move(rest), row);
  }
  for (int x = 0; x < int(row.size()); ++x)
    if (row[x] == kUndrawn) row[x] = least_value(node_.store, x).value;
  node_.clock.spend(20 + row.size());
  node_.pop_to(level);
}

void Sampler::draw_free(const std::vector<int>& variables, std::span<Value> row) {
  for (int x : variables)
    if (x < int(row.size())) row[x] = pick(axis_of(x));
}

// It takes each branch with the probability of its share of the solutions, and never goes back.
void Sampler::draw_by_counts(Component component, std::span<Value> row) {
  std::vector<Component> waiting;
  waiting.push_back(std::move(component));
  Parts parts;
  Tally place;
  while (!waiting.empty()) {
    Component& rest = waiting.back();
    std::swap(component, rest);
    if (!component.size) {
      waiting.pop_back();
    } else if (counter_.splitter.split(component, parts)) {
      waiting.pop_back();
      draw_free(parts.free, row);
      std::ranges::move(parts.components, std::back_inserter(waiting));
    } else {
      place.draw_below(counter_.count_of(component), random_);
      for (Branches branches = counter_.branches_of(component);;) {
        if (!residual_.descend(branches.take(node_.store).value(), component, rest)) continue;
        const Digits count = counter_.count_of(rest);
        if (place.is_below(count)) break;
        place.subtract(count);
        node_.pop();
      }
    }
  }
}

}  // namespace maxrpc
