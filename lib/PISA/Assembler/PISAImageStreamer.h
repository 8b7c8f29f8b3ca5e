//===- PISAImageStreamer.h - Collect a program in an image ------*- C++ -*-===//

#ifndef RPL_PISA_ASSEMBLER_PISAIMAGESTREAMER_H
#define RPL_PISA_ASSEMBLER_PISAIMAGESTREAMER_H

#include "rpl/PISA/Assembler.h"
#include "llvm/MC/MCAsmBackend.h"
#include "llvm/MC/MCCodeEmitter.h"
#include "llvm/MC/MCStreamer.h"

#include <memory>

namespace llvm {
/// \p Image is whole once the streamer has finished without an error.
std::unique_ptr<MCStreamer> createPISAImageStreamer(
    MCContext &Context, std::unique_ptr<MCAsmBackend> Backend,
    std::unique_ptr<MCCodeEmitter> Emitter, RplImage &Image);
} // namespace llvm

#endif
