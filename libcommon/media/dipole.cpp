#include "media/dipole.hpp"

namespace metavie {

ComplexMatrix direct_dipole_fields(const Green& green, const Incidence& dipole, const Points& points) {
  const Index layer = green.faces().layer_at(dipole.position.z());
  const double index = green.stack().index(layer).real(), k = index * green.wavenumber();
  const ComplexVec3 current = dipole_current(green, dipole);
  ComplexMatrix fields = ComplexMatrix::Zero(points.rows(), field_components);
  for (Index i = 0; i < points.rows(); ++i) {
    if (green.faces().layer_at(points(i, 2)) != layer) continue;
    const Vec3 offset = points.row(i).transpose() - dipole.position, unit = offset / offset.norm();
    const Complex near(0, 1 / (k * offset.norm())),
        wave = green.wavenumber() * std::polar(0.25 / pi / offset.norm(), k * offset.norm());
    const ComplexVec3 along = unit.cast<Complex>().dot(current) * unit;
    fields.row(i).head<3>() = wave * (current - along + near * (1.0 + near) * (current - 3 * along));
    for (Index a = 0; a < 3; ++a) {
      const Index b = (a + 1) % 3, c = (a + 2) % 3;
      fields(i, 3 + a) =
          green.background_index() * index * wave * (1.0 + near) * (unit[b] * current[c] - unit[c] * current[b]);
    }
  }
  return fields;
}

ComplexMatrix dipole_echoes(const Green& green, const Incidence& dipole, const Points& points) {
  const double k = green.wavenumber(), z = dipole.position.z();
  const Index layer = green.faces().layer_at(z);
  const Green own = green.with_hosts({layer});
  const double step =
      0.002 * std::min({z - green.faces().floor(layer), green.faces().ceiling(layer) - z, 1 / own.host_wavenumber()});
  const ComplexVec3 current = dipole_current(green, dipole);
  Points ends = dipole.position.transpose().replicate(6, 1);
  ends.topRows<3>().diagonal().array() += step;
  ends.bottomRows<3>().diagonal().array() -= step;
  const ComplexVector charges = (ComplexVector(6) << current, -current).finished() / (2 * step * k);
  ComplexMatrix fields(points.rows(), field_components);
  for (const Range some : batches_of(points.rows(), 1024)) {
    const Points targets = points.middleRows(some.begin, some.size());
    const ComplexVector sum =
        own.echo_fields(targets, dipole.position.transpose(), {0, charge_component}).joined() * current +
        own.echo_fields(targets, ends, {charge_component, source_components}).joined() * charges;
    fields.middleRows(some.begin, some.size()) = sum.reshaped(some.size(), field_components);
  }
  return fields;
}

}  // namespace metavie
