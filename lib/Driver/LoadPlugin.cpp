//===- LoadPlugin.cpp - What -fplugin does --------------------------------===//
//
// A plugin is written as for opt or llc. It offers passes over IR through
// llvmGetPassPluginInfo, and allocators through static RegisterRegAlloc
// objects, which put themselves at the head of LLVM's list while the file is
// loaded.
//
//===----------------------------------------------------------------------===//

#include "Extensions.h"
#include "Instrumentation.h"
#include "rpl/Backend.h"
#include "rpl/IR/Messages.h"
#include "llvm/CodeGen/RegAllocRegistry.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/PassPlugin.h"
#include <dlfcn.h>

using namespace rpl;

static bool refusePlugin(StringRef Path, const Twine &Reason) {
  messages() << "rplc: error: cannot load the plugin '" << Path
             << "': " << Reason << '\n';
  return false;
}

static PassBuilder &sharedBuilder() {
  // It is never destroyed, as it holds callbacks whose code is the plugins'.
  static PassBuilder *Builder = [] {
    auto *Made = new PassBuilder(/*TM=*/nullptr, PipelineTuningOptions(),
                                 std::nullopt, &instrumentation());
    extendFrom(*Made);
    return Made;
  }();
  return *Builder;
}

/// Takes the allocators that stand before \p FirstOld in LLVM's list.
static bool adoptAllocators(StringRef Path, const RegisterRegAlloc *FirstOld) {
  for (auto *New = RegisterRegAlloc::getList(); New != FirstOld;
       New = New->getNext()) {
    for (auto *Other = New->getNext(); Other; Other = Other->getNext())
      if (Other->getName() == New->getName())
        return refusePlugin(Path, "there is already an allocator called '" +
                                      New->getName() + "'");
    pluginAllocators()[New->getName().str()] = New->getCtor();
  }
  return true;
}

static bool adoptPasses(StringRef Path, const PassPluginLibraryInfo &Info) {
  if (Info.APIVersion != LLVM_PLUGIN_API_VERSION ||
      !Info.RegisterPassBuilderCallbacks)
    return refusePlugin(Path, "it is not a pass plugin for this LLVM");
  Info.RegisterPassBuilderCallbacks(sharedBuilder());
  return true;
}

bool rpl_load_plugin(const char *Path) {
  // dlopen would look for a bare name among the system's libraries.
  std::string File = std::string(strchr(Path, '/') ? "" : "./") + Path;
  const RegisterRegAlloc *FirstOld = RegisterRegAlloc::getList();
  // With RTLD_NOW a missing symbol is an error here, and not a crash later.
  void *Library = dlopen(File.c_str(), RTLD_NOW);
  if (!Library) {
    StringRef Reason = dlerror();
    Reason.consume_front(File + ": ");
    return refusePlugin(Path, Reason);
  }
  static SmallPtrSet<void *, 4> Loaded;
  if (!Loaded.insert(Library).second)
    return true;

  auto *GetInfo = reinterpret_cast<decltype(&llvmGetPassPluginInfo)>(
      dlsym(Library, "llvmGetPassPluginInfo"));
  if (!GetInfo && RegisterRegAlloc::getList() == FirstOld)
    return refusePlugin(Path, "it has neither llvmGetPassPluginInfo nor a "
                              "RegisterRegAlloc");
  return adoptAllocators(Path, FirstOld) &&
         (!GetInfo || adoptPasses(Path, GetInfo()));
}

const char *rpl_plugin_allocators() {
  static std::string Names;
  Names.clear();
  for (const std::string &Name : make_first_range(pluginAllocators()))
    Names += "|" + Name;
  return Names.c_str();
}
