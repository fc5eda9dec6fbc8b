#include <fmt/format.h>
#include <gmock/gmock.h>

#include "geometry/overlap.hpp"
#include "support/layout_case.hpp"

// Every expected value is written in the test's own table.
namespace metavie {
namespace {

using testing::HasSubstr;

Case table_case(const std::string& text, const std::string& layout = "{}", const std::string& others = "") {
  return case_with_layout_file("t.csv", text, R"({
    "materials": {"glass": {"index": 1.5}},
    "atoms": {"pillar": {"shape": "cylinder", "radius": 100, "height": 600, "material": "gold"},
              "fin": {"shape": "box", "size": [240, 80, 600], "material": "glass"}},
    "layout": {"kind": "table", "atom": "pillar"}})",
                               "{" + others + R"("layout": )" + layout + "}");
}

std::vector<std::string> atoms_spelt_out(const Case& problem) {
  std::vector<std::string> lines;
  for (const Atom& atom : problem.atoms) {
    const Kind& kind = problem.kinds[atom.kind];
    lines.push_back(fmt::format("{} {} {} {:g}: {}, {}", atom.position.x(), atom.position.y(), atom.position.z(),
                                atom.angle * 180 / pi, shape_key(problem.shapes[kind.shape]),
                                problem.materials[kind.material].name));
  }
  return lines;
}

TEST(TableLayout, EverySpellingGivesTheSameAtoms) {
  const std::vector<std::pair<std::string, std::string>> spellings{
      {"x,y,radius\n-300,0,81.5\n300,1200,87\n", "{}"},
      {"\xEF\xBB\xBF\"X (um)\",\"Y [\xB5m]\",\"Radius [nm]\"\r\n-0.3,-0,81.5\r\n0.3,1.2,87\r\n", "{}"},
      {"Lens for 532 nm\n\nDiameter;x;y\n163;-300,0;0\n174;300;1200\n", "{}"},
      {",x,y,r\n0,-300,0,81.49999999999999\n7,300,1200,87\n", "{}"},
      {"id,x_pos,y_pos,r,phase\nA,-300,0,81.5,0.1\nB,300,1200,87,0.2\n", "{}"},
      {"# x y radius\n-3.0e-01 0.0e+00 8.15e-02\n3.0e-01 1.2e+00 8.7e-02\n", R"({"unit": "um"})"},
      {"X Position (um) Y Position [um] Radius\n-0.3 0 81.5\n0.3 1.2 87\n", "{}"},
      {"x,y,radius\num,um,nm\n-0.3,0,81.5\n0.3,1.2,87\n", "{}"},
      {"x,y,radius\n-300,0,81.5\nradius,x,y\n87,300,1200\n", "{}"},
      {"Pitch 0.6 um\n# wavelength (um): 0.532\nx,y,r\n-300,0,81.5\n300,1200,87\n", "{}"},
      // The bytes of "μm" in code pages 932, 936, 949, 950, 1253 and 850, and of "мкм" and "нм" in 1251.
      {"x (\x83\xCAm),y (\xA6\xCCm),r (\xA5\xECm)\n-0.3,0,0.0815\n0.3,1.2,0.087\n", "{}"},
      {"x (\xA3gm),y (\xECm),r (\xE6m)\n-0.3,0,0.0815\n0.3,1.2,0.087\n", "{}"},
      {"x (\xEC\xEA\xEC);y (мкм);r (\xED\xEC)\n-0,3;0;81,5\n0,3;1,2;87\n", "{}"},
      {"81.5 9 -0.3 0\n87 9 0.3 1.2\n", R"-({"columns": ["radius", "skip", "x (um)", "y (um)"]})-"},
      {"u (um),v (um),size\n-0.3,0,81.5\n0.3,1.2,87\n", R"({"columns": ["x", "y", "radius"]})"}};
  for (const auto& [text, layout] : spellings) {
    EXPECT_THAT(atoms_spelt_out(table_case(text, layout)),
                testing::ElementsAre("-300 0 0 0: cylinder radius 81.5 height 600, gold",
                                     "300 1200 0 0: cylinder radius 87 height 600, gold"))
        << text;
  }
}

TEST(TableLayout, RowsChooseAtomSizesAndMaterial) {
  const Case problem = table_case(
      "atom,x,y,z,angle,radius,inner_radius,length,width,height,material\n"
      ",0,0,0,0,50,20,,,300,\nfin,500,0,10,30,0,,200,60,400,gold\nball,0,500,70,0,70,0,,,,glass\n");
  EXPECT_THAT(atoms_spelt_out(problem),
              testing::ElementsAre("0 0 0 0: cylinder radius 50 inner_radius 20 height 300, gold",
                                   "500 0 10 30: box size 200 60 400, gold", "0 500 70 0: sphere radius 70, glass"));
  EXPECT_EQ(table_case("x y angle (rad)\n0 0 1.5\n").atoms[0].angle, 1.5);
  EXPECT_EQ(table_case("x,y,theta_deg\n0,0,180\n").atoms[0].angle, pi);
}

TEST(TableLayout, ScaleReplacesThatOfAMesh) {
  const ScratchFolder folder;
  std::ofstream(folder / "a.msh")
      << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n"
         "$EndNodes\n$Elements\n1\n1 4 0 1 2 3 4\n$EndElements\n";
  const std::string atoms = R"("atoms": {"own": {"shape": "mesh", "scale": 2, "material": "gold", "file": ")" +
                            (folder / "a.msh").string() + "\"}},";
  // The tetrahedron's volume is scale^3 / 6.
  EXPECT_NEAR(shape_of_atom(table_case("x,y,scale\n0,0,6\n", R"({"atom": "own"})", atoms), 0).volume, 36, 1e-9);
}

TEST(TableLayout, EqualShapesAndIndicesAreShared) {
  const Case problem = table_case("x y r n k\n0 0 80 2 0.2\n1 0 80 2.0 .20\n2 0 80 1.5 0\n3 0 90 2 0.2\n", "{}",
                                  R"("materials": {"n=1.5 k=0": {"index": 3}},)");
  EXPECT_EQ(problem.shapes.size(), 2);
  EXPECT_EQ(problem.kinds.size(), 3);
  ASSERT_EQ(problem.materials.size(), 2);
  EXPECT_EQ(problem.materials[0].permittivity(600)(0, 0), Complex(2, 0.2) * Complex(2, 0.2));
  EXPECT_EQ(problem.materials[1].permittivity(600)(0, 0), 2.25);
  EXPECT_EQ(problem.materials[1].name, "n=1.5 k=0'");
}

TEST(TableLayout, RulesThatWereAppliedAreNoted) {
  for (const auto& [text, note] : std::vector<std::pair<std::string, std::string>>{
           {"0 0\n300 0\n", "read as x and y"},
           {"My lens\n0 0\n300 0\n", R"(line 1, "My lens", is skipped)"},
           {"pitch,400,400\nx,y\n0,0\n", R"(line 1, "pitch,400,400", is skipped)"},
           {"0,1\n300,0\n", "line 1 is read as an atom"},
           {"x,y,radius\n0,0,0.08\n", "in the case's, nm, its largest size is 0.00013 wavelengths"},
           {"x,y,radius\n0,0,80000\n", R"(give the layout a "unit")"},
           {"x,y,phase\n0,0,1\n", R"("phase" is ignored)"},
           {"x (um),y (um),radius\n0,0,80\n", "no unit is stated for radius, so nm is used"},
           {"x;y\n1,125;2\n", "is read as a decimal mark"},
           {"x,y,angle\n0,0,1.57\n", "read as degrees"}}) {
    EXPECT_THAT(table_case(text).notes, testing::Contains(HasSubstr(note))) << text;
  }
  EXPECT_THAT(table_case("x,y,radius\n0,0,80\n").notes, testing::IsEmpty());
}

TEST(TableLayout, BadTablesAreRefused) {
  const std::vector<std::array<std::string, 3>> cases{
      {"x,y,raduis\n0,0,1\n", "{}", R"(did you mean "radius"?)"},
      {"x,y,index\n0,0,1.5\n", "{}", R"(column 3, "index", is unknown)"},
      {"x,radius\n0,1\n", "{}", R"(there is no column "y")"},
      {"x,y,r,radius\n0,0,1,1\n", "{}", "give the same quantity"},
      {"x,y,radius,diameter\n0,0,1,2\n", "{}", "give the same quantity"},
      {"0,0,80\n", "{}", "has 3 columns, and no header"},
      {"0,0,80\n", R"({"columns": ["x", "y"]})", "names 2 columns, but line 1"},
      {"0,0,80\n", R"({"columns": ["x", "y", "hieght"]})", R"(layout.columns[2] = "hieght": unknown column)"},
      {"x (px),y\n0,0\n", "{}", R"(the unit "px" does not suit it)"},
      {"# lengths in um\nx,y\n0,0\n", "{}", "speaks of um, but the case is in nm"},
      {"Lens (um)\nx,y\n0,0\n", "{}", "speaks of um"},
      {"x,y # microns\n0,0\n", "{}", "speaks of microns"},
      {"x,y\n0,0\n# all values \xA6\xCCm\n", "{}", "line 3 = \" all values ¦Ìm\": speaks of um"},
      {"532 600\nx y\n0 0\n", "{}", "line 1: may be an atom or a title"},
      {"0,1,2\n300,0,80\n", R"({"columns": ["x", "y", "r"]})", "or the numbers of the columns"},
      {",0,1\n0,300,0\n", R"({"columns": ["skip", "x", "y"]})", "or the numbers of the columns"},
      {"x;y\n1,200;600\n", "{}", "may group thousands"},
      {"x,y,r\ntbd,tbd,tbd\n0,0,1\n", "{}", "line 2 = \"tbd,tbd,tbd\": is neither a row"},
      {"x,y,radius\n0,0,80\n1,1,-5\n", "{}", R"(t.csv: line 3, radius = "-5": must be greater than 0)"},
      {"x,y,radius\n0,0,80\n1,1\n", "{}", R"(line 3, radius = "": must be a finite number)"},
      {"x,y\n0,1e30\n", "{}", "past the limit"},
      {"x,y,inner_radius\n0,0,100\n", "{}", "must be less than the radius, 100"},
      {"x,y,radius\n0,0,80\n", R"({"atom": "fin"})", "does not belong to a box"},
      {"x,y,width\n0,0,80\n", R"({"atom": "fin"})", "ambiguous"},
      {"x,y,atom\n0,0,pilar\n", "{}", R"(line 2, atom = "pilar": not defined in "atoms"; did you mean "pillar"?)"},
      {"x,y\n0,0\n", R"({"atom": null})", "layout.atom: missing"},
      {"x,y,atom\n0,0,\xFB\xB9\xB5\xA4\xB3\n", "{}", R"(atom = "û¹µ¤³": not defined)"},
      {"x,y,k\n0,0,1\n", "{}", R"(but no "n")"},
      {"x,y,n,k\n0,0,2,-0.1\n", "{}", R"(line 2, k = "-0.1": a negative k means gain)"},
      {"x,y,n\n0,0,1\n", "{}", "equals the background"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(refusal_of([&] { (void)table_case(bad[0], bad[1]); }), HasSubstr(bad[2])) << bad[0];
  }
}

TEST(TableLayout, OverlapNamesTheLines) {
  EXPECT_THAT(refusal_of([] { refuse_overlap(table_case("x,y\n0,0\n\n900,0\n150,0\n")); }),
              HasSubstr("the atom in line 2 of t.csv at (0, 0, 0) and the atom in line 5 of t.csv at (150, 0, 0)"));
}

}  // namespace
}  // namespace metavie
