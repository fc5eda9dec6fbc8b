#include "input/layouts/plane_area.hpp"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <functional>
#include <stdexcept>

namespace metavie {
namespace {

GEOSContextHandle_t geos() {
  static const std::unique_ptr<GEOSContextHandle_HS, decltype(&GEOS_finish_r)> context(GEOS_init_r(), GEOS_finish_r);
  return context.get();
}

void require_of_geos(bool has_worked) {
  if (!has_worked) throw std::runtime_error("GEOS failed on the figures of a mask");
}

bool geos_answer(char answer) {
  require_of_geos(answer != 2);
  return answer == 1;
}

std::shared_ptr<GEOSGeometry> owned_geometry(GEOSGeometry* geometry) {
  require_of_geos(geometry != nullptr);
  return {geometry, [](GEOSGeometry* each) { GEOSGeom_destroy_r(geos(), each); }};
}

GEOSGeometry* new_geos_ring(Outline loop) {
  loop.push_back(loop.front());
  GEOSGeometry* ring =
      GEOSGeom_createLinearRing_r(geos(), GEOSCoordSeq_copyFromBuffer_r(geos(), loop[0].data(), loop.size(), 0, 0));
  require_of_geos(ring != nullptr);
  return ring;
}

Outline loop_of_geos_ring(const GEOSGeometry* ring) {
  Outline loop(GEOSGeomGetNumPoints_r(geos(), ring));
  require_of_geos(GEOSCoordSeq_copyToBuffer_r(geos(), GEOSGeom_getCoordSeq_r(geos(), ring), loop[0].data(), 0, 0) == 1);
  loop.pop_back();
  return loop;
}

/// Mending and rounding may leave lines and points beside them.
void visit_polygons(const GEOSGeometry* geometry, const std::function<void(const GEOSGeometry*)>& visit) {
  const int type = GEOSGeomTypeId_r(geos(), geometry);
  if (type == GEOS_POLYGON && !geos_answer(GEOSisEmpty_r(geos(), geometry))) visit(geometry);
  if (type != GEOS_MULTIPOLYGON && type != GEOS_GEOMETRYCOLLECTION) return;
  for (int i = 0; i < GEOSGetNumGeometries_r(geos(), geometry); ++i)
    visit_polygons(GEOSGetGeometryN_r(geos(), geometry, i), visit);
}

std::shared_ptr<GEOSGeometry> polygons_in(const std::vector<const GEOSGeometry*>& geometries, int type) {
  std::vector<GEOSGeometry*> copies;
  for (const GEOSGeometry* geometry : geometries)
    visit_polygons(geometry, [&](const GEOSGeometry* polygon) { copies.push_back(GEOSGeom_clone_r(geos(), polygon)); });
  return owned_geometry(GEOSGeom_createCollection_r(geos(), type, copies.data(), copies.size()));
}

}  // namespace

PlaneArea::PlaneArea(const std::vector<Outline>& loops) {
  std::vector<GEOSGeometry*> rings;
  for (const Outline& loop : loops) rings.push_back(new_geos_ring(loop));
  geometry_ = owned_geometry(GEOSGeom_createPolygon_r(geos(), rings[0], rings.data() + 1, rings.size() - 1));
  if (geos_answer(GEOSisValid_r(geos(), geometry_.get()))) return;
  geometry_ = polygons_in({owned_geometry(GEOSMakeValid_r(geos(), geometry_.get())).get()}, GEOS_MULTIPOLYGON);
}

bool PlaneArea::is_within(double distance, const PlaneArea& other) const {
  return geos_answer(GEOSDistanceWithin_r(geos(), geometry_.get(), other.geometry_.get(), distance));
}

bool PlaneArea::covers(const PlaneArea& other) const {
  return geos_answer(GEOSCovers_r(geos(), geometry_.get(), other.geometry_.get()));
}

double PlaneArea::misfit(const PlaneArea& other) const {
  double distance = 0;
  require_of_geos(GEOSHausdorffDistance_r(geos(), geometry_.get(), other.geometry_.get(), &distance) == 1);
  return distance;
}

std::vector<std::vector<Outline>> PlaneArea::united(const std::vector<PlaneArea>& areas) {
  std::vector<const GEOSGeometry*> geometries;
  for (const PlaneArea& area : areas) geometries.push_back(area.geometry_.get());
  const auto whole =
      owned_geometry(GEOSUnaryUnionPrec_r(geos(), polygons_in(geometries, GEOS_GEOMETRYCOLLECTION).get(), 1));
  std::vector<std::vector<Outline>> parts;
  visit_polygons(whole.get(), [&](const GEOSGeometry* polygon) {
    std::vector<Outline>& loops = parts.emplace_back(1, loop_of_geos_ring(GEOSGetExteriorRing_r(geos(), polygon)));
    for (int i = 0; i < GEOSGetNumInteriorRings_r(geos(), polygon); ++i)
      loops.push_back(loop_of_geos_ring(GEOSGetInteriorRingN_r(geos(), polygon, i)));
  });
  return parts;
}

}  // namespace metavie
