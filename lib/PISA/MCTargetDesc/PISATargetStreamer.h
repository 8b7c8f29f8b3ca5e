//===- PISATargetStreamer.h - What PAL has besides words --------*- C++ -*-===//

#ifndef RPL_PISA_MCTARGETDESC_PISATARGETSTREAMER_H
#define RPL_PISA_MCTARGETDESC_PISATARGETSTREAMER_H

#include "llvm/MC/MCStreamer.h"

namespace llvm {
/// Takes a program's header, entry and annotations, from the compiler, the
/// assembler or the disassembler. This class drops them; its subclasses print
/// them as PAL, or keep them in a binary image.
class PISATargetStreamer : public MCTargetStreamer {
public:
  using MCTargetStreamer::MCTargetStreamer;

  static PISATargetStreamer &of(MCStreamer &Streamer) {
    return static_cast<PISATargetStreamer &>(*Streamer.getTargetStreamer());
  }

  /// Must come before all else.
  virtual void beginProgram();

  /// The entry point, which is a label or a number.
  virtual void emitStart(const MCExpr &) {}

  /// Takes a keyword and its operands, and cuts them into lines if need be.
  void emitAnnotation(StringRef Text);

  /// Takes what follows ";@" on one line.
  virtual void emitAnnotationLine(const Twine &) {}

  /// PAL has no sections.
  void changeSection(const MCSection *, MCSection *, uint32_t,
                     raw_ostream &) override {}
};
} // namespace llvm

#endif
