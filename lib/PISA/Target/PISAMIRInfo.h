//===- PISAMIRInfo.h - PISAMachineFunctionInfo in a .mir file ---*- C++ -*-===//
//
//     machineFunctionInfo:
//       returnOffset: '$r3'
//       notes:
//         - { kind: trap, text: 'the stack is full' }
//
// NOTE and CHECK name a note by its position in the list, from 0.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_PISA_TARGET_PISAMIRINFO_H
#define RPL_PISA_TARGET_PISAMIRINFO_H

#include "PISAMachineFunctionInfo.h"
#include "llvm/CodeGen/MIRYamlMapping.h"

namespace llvm {
struct PerFunctionMIParsingState;

struct PISAMIRInfo final : yaml::MachineFunctionInfo {
  struct Note {
    PISANote::KindType Kind = PISANote::Join;
    /// With \XX for each byte that is not plain ASCII, as YAML is Unicode.
    std::string Text, Type;
    /// A variable's word: an object in `stack`, or else the offset of one in
    /// `fixedStack`, whose numbers change when they are read.
    std::optional<unsigned> StackObject;
    std::optional<int64_t> FixedOffset;
    bool HoldsAddress = false;
  };

  PISAMIRInfo() = default;
  explicit PISAMIRInfo(const llvm::MachineFunction &MF);

  void mappingImpl(yaml::IO &File) override;
  /// Fills in the function that is being read.
  void restore(PerFunctionMIParsingState &State) const;

  std::string ReturnOffset;
  std::optional<int64_t> OutgoingWords;
  std::vector<Note> Notes;
};

/// Completes a function that has been read, and refuses one that names a note
/// which it lacks.
void finishReadingMIR(MachineFunction &MF);

} // namespace llvm

#endif
