// Loads a world with sdformat, as Gazebo does, and prints each model's name and position.
#include <iostream>

#include <sdf/Model.hh>
#include <sdf/Root.hh>
#include <sdf/World.hh>
#include <sdf/parser.hh>

int main(int, char **argv) {
  sdf::ParserConfig strict;
  strict.SetWarningsPolicy(sdf::EnforcementPolicy::ERR);
  strict.SetUnrecognizedElementsPolicy(sdf::EnforcementPolicy::ERR);
  sdf::Root root;
  const sdf::Errors errors = root.Load(argv[1], strict);
  for (const auto &error : errors) std::cerr << error << '\n';
  if (!errors.empty() || !sdf::checkJointParentChildLinkNames(&root)) return 1;
  const sdf::World *world = root.WorldByIndex(0);
  for (uint64_t k = 0; k < world->ModelCount(); ++k) {
    const sdf::Model *model = world->ModelByIndex(k);
    std::cout << model->Name() << ' ' << model->RawPose().Pos() << '\n';
  }
}
