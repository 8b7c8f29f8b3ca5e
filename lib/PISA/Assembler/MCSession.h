//===- MCSession.h - The objects of the MC layer, for one file --*- C++ -*-===//

#ifndef RPL_PISA_ASSEMBLER_MCSESSION_H
#define RPL_PISA_ASSEMBLER_MCSESSION_H

#include "rpl/PISA/Assembler.h"
#include "llvm/MC/MCAsmInfo.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCInstrInfo.h"
#include "llvm/MC/MCRegisterInfo.h"
#include "llvm/MC/MCStreamer.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/MCTargetOptions.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/SourceMgr.h"

namespace rpl {
/// Sets up what llvm-mc would, and prints its messages as our other tools do.
class MCSession {
public:
  explicit MCSession(const char *Name);

  /// The streamers must not outlive the session.
  std::unique_ptr<llvm::MCStreamer> createImageStreamer(RplImage &Image);
  std::unique_ptr<llvm::MCStreamer> createTextStreamer(llvm::raw_ostream &OS,
                                                       bool ShowsEncoding);

  /// Parses \p Text into \p Out and finishes that. Returns false after errors.
  bool parse(const char *Text, llvm::MCStreamer &Out);

  const llvm::Target &target() const { return PISA; }
  const llvm::MCInstrInfo &instructions() const { return *Instructions; }
  llvm::MCContext &context() { return Context; }

private:
  std::unique_ptr<llvm::MCAsmBackend> createBackend() const;
  std::unique_ptr<llvm::MCCodeEmitter> createEmitter();
  void report(const llvm::SMDiagnostic &Diagnostic);

  const char *Name;
  unsigned Errors = 0, Warnings = 0;
  const llvm::Target &PISA;
  llvm::MCTargetOptions Options;
  llvm::SourceMgr Sources;
  std::unique_ptr<llvm::MCRegisterInfo> Registers;
  std::unique_ptr<llvm::MCInstrInfo> Instructions;
  std::unique_ptr<llvm::MCAsmInfo> AsmInfo;
  std::unique_ptr<llvm::MCSubtargetInfo> Subtarget;
  llvm::MCContext Context;
};
} // namespace rpl

#endif
