#include "observables/cone_powers.hpp"

#include "platform/log.hpp"

namespace metavie {

double power_scale(const Green& green, const Incidence& source) {
  return source.source == Source::plane_wave ? 1 / source_index(green, source.direction) : green.background_index();
}

PartRows radiant_parts(const Green& green, const Analyser& analyser, const Points& directions,
                       const ComplexMatrix& amplitudes) {
  return shared_out(radiant_intensities(green, directions, amplitudes), analysed(analyser, directions, amplitudes));
}

SkyDetail detail_of_sources(const Model& model, const Bounds& box, double tolerance) {
  const Green& green = *model.green;
  const double height =
      green.is_layered() ? 2 * std::max(box.max().z(), -box.min().z() * far_index(green, -1)) : box.sizes().z();
  return {green.wavenumber() * lateral_diameter(model.envelopes, box),
          green.wavenumber() * height + 2 * depth_of_stack(green), far_index(green, -1), tolerance};
}

PartRows cone_powers(const Communicator& world, const Green& green, const FarField& far, const SkyDetail& detail,
                     const ConeRequest& cone, const std::vector<Analyser>& analysers) {
  PartRows powers = PartRows::Zero(std::ssize(analysers), 3);
  Progress progress(world, "directions in a cone", 0);
  Index done = 0;
  for_each_ring(cone, {}, detail, [&](const Points& directions, const Vector& solid_angles) {
    const ComplexMatrix f = far.amplitudes(directions);
    for (Index w = 0; w < powers.rows(); ++w) {
      powers.row(w) +=
          (radiant_parts(green, analysers[w], directions, f.middleCols<3>(3 * w)).colwise() * solid_angles.array())
              .colwise()
              .sum();
    }
    progress.update(done += directions.rows());
  });
  return powers;
}

Parts beam_cone_power(const Green& green, const FarField& far, const BeamFarField& beam, const SkyDetail& detail,
                      const ConeRequest& cone, const Analyser& analyser) {
  Parts power = Parts::Zero();
  for (const SkyPatch& patch : beam.patches()) {
    for_each_ring(cone, patch, detail, [&](const Points& directions, const Vector& solid_angles) {
      const ComplexMatrix atoms = far.amplitudes(directions);
      const PartRows added = radiant_parts(green, analyser, directions, atoms + beam.amplitudes(directions)) -
                             radiant_parts(green, analyser, directions, atoms);
      power += (added.colwise() * solid_angles.array()).colwise().sum();
    });
  }
  return power;
}

}  // namespace metavie
