#include "lp/edges.hpp"

#include "lp/cliques.hpp"

namespace maxrpc {
namespace {

constexpr std::uint64_t kMostCellsToRead = 1 << 22;
constexpr std::size_t kMostFacets = 32;  // On each side of a relation.

// The values of y that go with one value of x.
struct SupportRange {
  Value x, least, most;
  bool has_holes;
};

std::vector<SupportRange> ranges_of(Store& store, int x, const Arc& arc) {
  const Domains& domains = store.domains();
  const int y = arc.to, width = domains.width(y);
  std::vector<SupportRange> ranges;
  Bits supports(width);
  domains.each(x, [&](int a) {
    int size = 0, spanned = 0;
    for (int w = 0; w < width; ++w)
      size += count(supports[w] = arc.rows[std::size_t(a) * width + w] & domains.of(y)[w]);
    const int low = first(supports.data()), high = last(supports.data(), width);
    for (int w = low >> 6; w <= high >> 6; ++w)
      spanned +=
          count(domains.of(y)[w] & full_word(high + 1, w) & ~(w == low >> 6 ? bit(low) - 1 : 0));
    ranges.push_back({store.list(x)[a], store.list(y)[low], store.list(y)[high], size < spanned});
  });
  store.spend(4 * ranges.size() * (2 + width));
  return ranges;
}

// The corners of the convex hull from below or, with `sign` -1, from above and mirrored.
std::vector<std::pair<WideValue, WideValue>> hull(std::span<const SupportRange> ranges, int sign) {
  std::vector<std::pair<WideValue, WideValue>> corners;
  for (const SupportRange& range : ranges) {
    const WideValue x = range.x, y = sign > 0 ? range.least : -range.most;
    for (; corners.size() >= 2; corners.pop_back()) {
      const auto [x1, y1] = corners.end()[-2];
      const auto [x2, y2] = corners.back();
      if ((y2 - y1) * (x - x1) < (y - y1) * (x2 - x1)) break;
    }
    corners.emplace_back(x, y);
  }
  return corners;
}

// This gives back an inequality that had become an edge, and the tangents of a convex function.
void write_hull(Linearisation& out, int x, int y, std::span<const SupportRange> ranges) {
  for (int sign : {1, -1}) {
    const auto corners = hull(ranges, sign);
    for (std::size_t i = 1; i < corners.size(); i += 1 + corners.size() / kMostFacets) {
      const auto [x1, y1] = corners[i - 1];
      const auto [x2, y2] = corners[i];
      if (y1 == y2) continue;
      out.require_at_most((y2 - y1) * (out.value(x) - x1), (x2 - x1) * (sign * out.value(y) - y1));
    }
  }
}

// y lies in the range of the value that x takes.
void write_ranges(Linearisation& out, int x, int y, std::span<const SupportRange> ranges,
                  bool is_a_function) {
  const Value floor = out.store.min(y), ceiling = out.store.max(y);
  Sum least = floor, most = ceiling;
  for (const SupportRange& range : ranges) {
    least.add(range.least - floor, out.takes(x, range.x));
    most.add(range.most - ceiling, out.takes(x, range.x));
  }
  if (is_a_function) return out.require_equal(least, out.value(y));
  out.require_at_most(least, out.value(y));
  out.require_at_most(out.value(y), most);
}

void linearise_arc(Linearisation& out, int x, const Arc& arc) {
  const int y = arc.to;
  const std::vector<SupportRange> ranges = ranges_of(out.store, x, arc);
  const bool is_convex = std::ranges::none_of(ranges, &SupportRange::has_holes);
  if (is_convex && x < y) write_hull(out, x, y, ranges);
  if (ranges.size() <= 2 || !out.has_a_value_column(y)) return;
  const auto is_a_point = [](const SupportRange& range) { return range.least == range.most; };
  const bool is_a_function = std::ranges::all_of(ranges, is_a_point);
  if (is_a_function && hull(ranges, 1).size() + hull(ranges, -1).size() > 4) out.encode(x);
  if (out.is_encoded(x) && (is_convex || !out.is_encoded(y)))
    write_ranges(out, x, y, ranges, is_a_function);
}

}  // namespace

void linearise_edges(Linearisation& out, const Graph& graph) {
  const Domains& domains = out.store.domains();
  std::uint64_t cells = 0;
  for (int x = 0; x < graph.variables() && cells < kMostCellsToRead; ++x)
    for (const Arc& arc : graph.arcs(x)) {
      if (domains.size(x) == 1 || domains.size(arc.to) == 1) continue;
      cells += domains.size(x) * domains.width(arc.to);
      linearise_arc(out, x, arc);
    }
  if (graph.arc_count()) out.later([&] { out.separators.push_back(CliqueSeparator(out, graph)); });
}

}  // namespace maxrpc
