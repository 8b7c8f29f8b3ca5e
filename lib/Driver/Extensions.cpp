//===- Extensions.cpp - Where other people's passes run -------------------===//

#include "Extensions.h"
#include "Pipeline.h"
#include "Running.h"

using namespace rpl;

void Extensions::run(ModulePassManager &Passes, Module &M) {
  runPasses(Passes, M);
}

std::unique_ptr<Extensions> &rpl::extensions() {
  static auto Current = std::make_unique<Extensions>();
  return Current;
}

void rpl::addExtendedOptimization(ModulePassManager &Passes, unsigned Level,
                                  bool ForSize) {
  extensions()->addFirst(Passes, Level, ForSize);
  addOptimization(Passes, Level);
  extensions()->addLast(Passes, Level, ForSize);
}

std::map<std::string, AllocatorFactory> &rpl::pluginAllocators() {
  static std::map<std::string, AllocatorFactory> Allocators;
  return Allocators;
}
