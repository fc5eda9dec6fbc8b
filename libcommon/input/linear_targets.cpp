#include "input/linear_targets.hpp"

#include "input/limits.hpp"

namespace metavie {
namespace {

Eigen::RowVectorX<Complex> weights_of_term(const Entry& term) {
  Eigen::RowVectorX<Complex> weights = Eigen::RowVectorX<Complex>::Zero(6);
  for (Index place = 0; const Entry& part : term.at("E", "the weights of Ex, Ey and Ez").items(3, 3))
    weights[place++] = part.complex();
  if (const auto magnetic = term.find("H")) {
    for (Index place = 3; const Entry& part : magnetic->items(3, 3)) weights[place++] = part.complex();
  }
  return weights;
}

std::vector<LinearForm> forms_of_points(const Entry& list, Target target, const TargetPlaces& places) {
  const std::vector<Entry> terms = list.items(1, limits::points);
  const double clearance = places.clearance_of_plane(target);
  const auto [below, above] = places.heights_beyond(clearance);
  LinearForm all{Points(terms.size(), 3), {}, ComplexMatrix(terms.size(), 6)};
  std::vector<Indices> groups(2);
  for (Index i = 0; const Entry& term : terms) {
    term.allow_keys({"position", "E", "H"});
    const Entry position = term.at("position", "its [x, y, z]");
    all.points.row(i) = target.point = position.vector();
    all.weights.row(i) = weights_of_term(term);
    if (below < target.point.z() && target.point.z() < above && !places.is_periodic() &&
        all.weights.row(i).tail<3>().isZero(0)) {
      groups.push_back({i++});
      continue;
    }
    places.set_side(position, target, clearance);
    places.check_span(position, target);
    groups[target.direction.z() > 0 ? 1 : 0].push_back(i++);
  }
  std::vector<LinearForm> forms;
  for (const Indices& rows : groups) {
    if (!rows.empty()) forms.push_back({all.points(rows, Eigen::all), {}, all.weights(rows, Eigen::all)});
  }
  return forms;
}

LinearForm form_of_orders(const Entry& list, Target target, const TargetPlaces& places) {
  if (!places.is_periodic()) list.refuse(R"(only a periodic cell has orders; add "periodic", or use "points")");
  const std::vector<Entry> terms = list.items(1, limits::points);
  LinearForm form{Points(0, 3), {}, ComplexMatrix(terms.size(), 6)};
  for (const Entry& term : terms) {
    term.allow_keys({"side", "order", "E"});
    places.read_order(term, target);
    form.weights.row(std::ssize(form.orders)) = weights_of_term(term);
    form.orders.push_back({target.order, target.is_transmitted});
  }
  return form;
}

}  // namespace

std::vector<Target> read_linear_targets(const Entry& entry, const Target& whole, const TargetPlaces& places) {
  std::vector<LinearForm> forms;
  if (const auto points = entry.find("points")) forms = forms_of_points(*points, whole, places);
  if (const auto orders = entry.find("orders")) forms.push_back(form_of_orders(*orders, whole, places));
  if (forms.empty()) entry.refuse(R"(it sums nothing; give "points" or "orders")");
  const auto count = static_cast<double>(forms.size());
  std::vector<Target> parts(forms.size(), whole);
  for (size_t i = 0; i < forms.size(); ++i) {
    forms[i].weights *= count;
    parts[i].weight /= count;
    parts[i].form = std::make_shared<const LinearForm>(std::move(forms[i]));
  }
  return parts;
}

}  // namespace metavie
