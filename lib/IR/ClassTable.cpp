//===- ClassTable.cpp - The classes that a module declares ----------------===//

#include "rpl/IR/ClassTable.h"
#include "llvm/IR/Constants.h"

using namespace rpl;

ClassTable::ClassTable(const Module &M) : Main(getFlag(M, "rpl.main")) {
  if (const NamedMDNode *List = M.getNamedMetadata("rpl.classes"))
    WellFormed = all_of(List->operands(),
                        [&](const MDNode *Node) { return read(*Node); });
  WellFormed &= Main <= size();
}

static bool readName(const MDOperand &Operand, StringRef &Name) {
  auto *String = dyn_cast_or_null<MDString>(Operand);
  Name = String ? String->getString() : "";
  return String;
}

bool ClassTable::read(const MDNode &Node) {
  ClassInfo Info;
  if (Node.getNumOperands() < 2 || !readName(Node.getOperand(0), Info.Name))
    return false;
  auto *Base = mdconst::dyn_extract_or_null<ConstantInt>(Node.getOperand(1));
  if (!Base || Base->getLimitedValue() > size())
    return false;
  Info.Base = Base->getZExtValue();
  Info.InheritedFields = Info.Base ? (*this)[Info.Base].fieldCount() : 0;
  for (const MDOperand &Operand : drop_begin(Node.operands(), 2)) {
    auto *Field = dyn_cast_or_null<MDNode>(Operand);
    FieldInfo &Read = Info.Fields.emplace_back();
    if (!Field || Field->getNumOperands() != 2 ||
        !readName(Field->getOperand(0), Read.Name) ||
        !readName(Field->getOperand(1), Read.Type))
      return false;
  }
  Classes.push_back(std::move(Info));
  return true;
}

unsigned ClassTable::rootOf(unsigned Class) const {
  while ((*this)[Class].Base)
    Class = (*this)[Class].Base;
  return Class;
}

bool ClassTable::inherits(unsigned Class, unsigned Base) const {
  while (Class > Base)
    Class = (*this)[Class].Base;
  return Class == Base;
}

unsigned ClassTable::lastSubclass(unsigned Class) const {
  unsigned Last = Class;
  while (Last < size() && (*this)[Last + 1].Base >= Class)
    ++Last;
  return Last;
}

SmallVector<VTableEntry> rpl::readVTable(const Function &Virtual) {
  SmallVector<VTableEntry> Entries;
  const MDNode *Table = Virtual.getMetadata(VTableMetadata);
  if (!Table || Table->getNumOperands() % 2)
    return {};
  for (unsigned I = 0; I < Table->getNumOperands(); I += 2) {
    auto *Class =
        mdconst::dyn_extract_or_null<ConstantInt>(Table->getOperand(I));
    auto *Method =
        mdconst::dyn_extract_or_null<Function>(Table->getOperand(I + 1));
    if (!Class || !Method)
      return {};
    Entries.push_back({unsigned(Class->getLimitedValue(UINT_MAX)), Method});
  }
  return Entries;
}
