//===- ClassTable.h - The classes that a module declares --------*- C++ -*-===//

#ifndef RPL_IR_CLASSTABLE_H
#define RPL_IR_CLASSTABLE_H

#include "rpl/IR/Ops.h"

namespace rpl {

struct FieldInfo {
  StringRef Name, Type;
};

struct ClassInfo {
  StringRef Name;
  unsigned Base = 0;
  unsigned InheritedFields = 0;
  SmallVector<FieldInfo, 4> Fields; ///< Its own only.

  unsigned fieldCount() const { return InheritedFields + Fields.size(); }
};

/// Reads !rpl.classes. Classes are numbered from 1.
class ClassTable {
public:
  explicit ClassTable(const Module &M);

  bool isWellFormed() const { return WellFormed; }
  unsigned size() const { return Classes.size(); }
  bool contains(uint64_t Class) const { return Class >= 1 && Class <= size(); }
  const ClassInfo &operator[](unsigned Class) const {
    return Classes[Class - 1];
  }
  /// 0 in a library.
  unsigned mainClass() const { return Main; }
  unsigned rootOf(unsigned Class) const;
  /// Whether \p Class is \p Base or one of its subclasses.
  bool inherits(unsigned Class, unsigned Base) const;
  /// The subclasses of a class follow it, up to this one.
  unsigned lastSubclass(unsigned Class) const;

private:
  bool read(const MDNode &Node);

  std::vector<ClassInfo> Classes;
  unsigned Main;
  bool WellFormed = true;
};

struct VTableEntry {
  unsigned Class;
  Function *Method;
};

/// The table of a virtual method; empty if it has none, or a malformed one.
SmallVector<VTableEntry> readVTable(const Function &Virtual);

} // namespace rpl

#endif
