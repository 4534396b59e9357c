#include "filter/sum.hpp"

#include <map>

#include "filter/projection.hpp"

namespace maxrpc::relaxations {
namespace {

constexpr Value kMostWeight = Value{1} << 60;
constexpr double kMostCellsInATerm = 1 << 16;

struct Weighing {
  Numbers weights;  // Empty if they are too many, too large or in doubt.
  Value least = 0, most = 0;
};

Weighing weigh_afresh(Workspace& work, const Term& term) {
  const double cells = work.combinations(term.scope);
  if (term.scope.size() > 1 && (cells > kMostCellsInATerm || term.scope.size() > 16)) return {};
  work.spend(60 + cells / 20);
  std::vector<Numbers> keys;
  for (int x : term.scope) keys.push_back(work.live(x).keys());
  Numbers weights;
  if (term.shape) {
    weights = values_of(term.shape->expression, {keys.begin(), keys.end()}, work.clock)
                  .value_or(Numbers{});
  } else if (term.weights) {
    const Subset& live = work.live(term.scope[0]);
    require(int(term.weights->size()) == live.column->size(), "each value needs a weight");
    live.each([&](int a) { weights.push_back((*term.weights)[a]); });
  } else {
    weights = keys[0];
  }
  if (weights.empty() || WideValue{Lane::each(weights).reach} * std::abs(term.factor) > kMostWeight)
    return {};
  for (Value& weight : weights) weight *= term.factor;
  const auto [least, most] = std::ranges::minmax(weights);
  return {std::move(weights), least, most};
}

const Weighing& weigh(Workspace& work, const Term& term) {
  return work.remembered({term.factor, address(term.shape), address(term.weights.get())},
                         term.scope, [&] { return weigh_afresh(work, term); });
}

std::pair<Value, Value> bounds(const Workspace& work, int x) {
  if (!work.is_listed(x)) return {work.borders(x).front(), work.borders(x).back() - 1};
  const Subset& own = work.live(x);
  return {own.column->keys[first(own.live.data())],
          own.column->keys[last(own.live.data(), own.width())]};
}

}  // namespace

Sum::Sum(std::vector<Term> terms, std::optional<WideValue> low, std::optional<WideValue> high)
    : terms_(std::move(terms)), low_(low), high_(high) {
  for (const Term& term : terms_) scope.insert(scope.end(), term.scope.begin(), term.scope.end());
  remove_repeats_from_scope();
}

std::optional<std::vector<Sum::Reach>> Sum::reaches(Workspace& work) const {
  work.spend(10 + 3 * double(terms_.size()));
  std::vector<Reach> own;
  own.reserve(terms_.size());
  for (const Term& term : terms_) {
    if (const int x = term.scope[0];
        term.is_plain() && (!work.is_listed(x) || work.column(x).ascends)) {
      const auto [low, high] = bounds(work, x);
      const WideValue one = WideValue{low} * term.factor, other = WideValue{high} * term.factor;
      own.push_back({std::min(one, other), std::max(one, other), nullptr});
      if (own.back().least <= -kHuge || own.back().most >= kHuge) return {};
      continue;
    }
    if (!work.are_listed(term.scope)) return {};
    const Weighing& weighing = weigh(work, term);
    if (weighing.weights.empty()) return {};
    own.push_back({weighing.least, weighing.most, &weighing.weights});
  }
  return own;
}

Sum::Slack Sum::slack(std::span<const Reach> reaches) const {
  WideValue least = 0, most = 0;
  for (const Reach& reach : reaches) {
    least += reach.least;
    most += reach.most;
  }
  return {high_.value_or(most) - least, most - low_.value_or(least)};
}

Flags Sum::allowed(Reach reach, Slack slack) {
  Flags flags;
  for (Value weight : *reach.weights)
    flags.push_back(slack.allows(weight - reach.least, reach.span()));
  return flags;
}

bool Sum::narrow(Workspace& work) const {
  const auto own = reaches(work);
  if (!own) return false;
  const Slack room = slack(*own);
  if (room.lesser() < 0) work.fail();
  // Terms may share variables, so all is worked out before any domain changes.
  std::vector<std::pair<int, Bits>> masks;
  std::vector<std::pair<int, Borders>> ranges;
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const Term& term = terms_[t];
    const Reach reach = (*own)[t];
    if (reach.span() <= room.lesser()) continue;
    if (reach.weights) {
      work.spend(25 * double(term.scope.size()) + double(reach.weights->size()) / 50);
      const auto kept = project_on_axes(work, term.scope, allowed(reach, room));
      for (std::size_t axis = 0; axis < kept.size(); ++axis)
        masks.emplace_back(term.scope[axis], work.live(term.scope[axis]).select(kept[axis]));
      continue;
    }
    const auto [low, high] = bounds(work, term.scope[0]);
    const auto steps = [&](WideValue amount) {
      return Value(std::min(amount, reach.span()) / std::abs(term.factor));
    };
    const auto [up, down] = term.factor > 0 ? room : Slack{room.fall, room.rise};
    const Value start = high - steps(down), stop = low + steps(up) + 1;
    ranges.emplace_back(term.scope[0], start < stop ? Borders{start, stop} : Borders{});
  }
  for (const auto& [x, wanted] : ranges) work.restrict(x, wanted);
  for (const auto& [x, mask] : masks) work.keep(x, mask);
  return true;
}

void Sum::link(Workspace& work) const {
  const auto own = reaches(work);
  if (!own || own->empty()) return;
  const Slack room = slack(*own);
  if (2 * std::ranges::max(*own, {}, &Reach::span).span() <= room.lesser()) return;
  const double stop = work.effort_left - work.share;
  std::vector<Group> groups;
  std::map<const Numbers*, std::size_t> group_of;
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const Term& term = terms_[t];
    Reach reach = (*own)[t];
    const int x = term.scope.front(), y = term.scope.back();
    if (!reach.span() || !work.is_listed(x)) continue;
    if (term.scope.size() == 2 && work.effort_left > stop && work.pair_effort(x, y) < 1e6)
      work.link(x, y, work.relation(x, y, allowed(reach, room)));
    if (term.scope.size() > 1 || (reach.weights = &weigh(work, term).weights)->empty()) continue;
    const auto [place, is_new] = group_of.try_emplace(reach.weights, groups.size());
    if (is_new) groups.push_back({reach, {}});
    groups[place->second].variables.push_back(x);
  }
  std::ranges::stable_sort(groups, std::greater{}, [](const Group& g) { return g.reach.span(); });
  for (auto one = groups.begin(); one != groups.end(); ++one)
    for (auto other = one; other != groups.end() && work.effort_left >= stop; ++other) {
      if (one->reach.span() + other->reach.span() <= room.lesser()) break;
      link(work, *one, *other, room);
    }
}

void Sum::link(Workspace& work, const Group& one, const Group& other, Slack slack) {
  const auto &xs = one.variables, &ys = other.variables;
  const bool is_one = &one == &other;
  const std::int64_t edges = is_one ? xs.size() * (xs.size() - 1) / 2 : xs.size() * ys.size();
  work.spend(0.05);
  if (!edges || double(edges) + work.pair_effort(xs[0], ys[0]) > work.share) return;
  const WideValue span = one.reach.span() + other.reach.span();
  const auto derive = [&] {
    Flags flags(one.reach.weights->size() * other.reach.weights->size());
    auto flag = flags.begin();
    for (Value first : *one.reach.weights) {
      const WideValue offset = first - one.reach.least - other.reach.least;
      const auto allows = [=](Value second) { return slack.allows(offset + second, span); };
      flag = std::ranges::transform(*other.reach.weights, flag, allows).out;
    }
    return work.relation(xs[0], ys[0], flags);
  };
  const auto cut = [&](WideValue room) { return Value(std::clamp<WideValue>(room, -1, span)); };
  const int relation = work.remembered(
      {address(one.reach.weights), address(other.reach.weights), cut(slack.rise), cut(slack.fall)},
      {}, derive);
  work.spend(5);
  if (!work.affords(edges, relation)) return;
  for (std::size_t i = 0; i < xs.size(); ++i)
    for (int y : std::span(ys).subspan(is_one ? i + 1 : 0))
      work.links.push_back({xs[i], y, relation});
}

}  // namespace maxrpc::relaxations
