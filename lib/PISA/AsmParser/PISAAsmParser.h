//===- PISAAsmParser.h - Read PAL into a streamer ---------------*- C++ -*-===//

#ifndef RPL_PISA_ASMPARSER_PISAASMPARSER_H
#define RPL_PISA_ASMPARSER_PISAASMPARSER_H

#include "llvm/ADT/StringRef.h"

namespace llvm {
class MCInstrInfo;
class MCStreamer;

/// Begins a program in \p Out, and gives it all of \p Text. Errors go to the
/// streamer's context, whose source manager must hold the text.
void parsePAL(StringRef Text, MCStreamer &Out, const MCInstrInfo &MII);
} // namespace llvm

#endif
