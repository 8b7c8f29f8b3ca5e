//===- Symbols.h - Value numbers --------------------------------*- C++ -*-===//
//
// A *symbol* stands for one 32-bit value, and equal expressions get the same
// symbol. Sums and XORs are kept in a normal form, so an update followed by its
// inverse gives the old symbol back:
//
//     x is v1     x += y ^ 3     x is v1 + (v2 ^ 3)     x -= 3 ^ y     x is v1
//
// Truth values are 0 and 1. References and the addresses of cells are symbols
// too.
//
//===----------------------------------------------------------------------===//

#ifndef RPL_ANALYSIS_SYMBOLS_H
#define RPL_ANALYSIS_SYMBOLS_H

#include "rpl/IR/Ops.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/IR/ConstantRange.h"
#include <deque>

namespace rpl {

struct Symbol {
  enum KindType {
    Unknown, ///< An input, or what a cell holds after a join or a call.
    Sum,     ///< Constant plus multiples of the parts; a number has no parts.
    Toggle,  ///< Constant XOR the parts.
    // Functions of the parts, in order.
    Add, ///< Of two sums that together have too many parts; likewise Xor.
    Xor,
    Mul,
    And,
    Or,
    Shl,
    LShr,
    AShr,
    Rotl,
    Div,
    Rem,
    LeadingZeros,
    IsZero,
    Less,  ///< Signed.
    Below, ///< Unsigned.
    Select,
    OnHeap,
    ClassOf, ///< An object keeps its class for life, and an array its length.
    LengthOf,
    // Addresses of cells.
    Field,       ///< Of the first part; the others are the class and number.
    Element,     ///< Of the first part, at the second.
    AllElements, ///< Stands for every element of an array that is still fresh.
    Copies,
    Word
  };
  struct Part {
    const Symbol *Value;
    uint32_t Factor = 1;
  };

  KindType Kind = Unknown;
  uint32_t Constant = 0;
  SmallVector<Part, 2> Parts;
  /// The values that it can have anywhere. Assumptions knows more at one point.
  ConstantRange Range = ConstantRange::getFull(32);
  unsigned Number = 0; ///< In order of creation.
  unsigned Newest = 0; ///< The number of the newest Unknown in it.

  /// A sum is Sign * Stem + Constant, and facts are kept about the stem: what
  /// is known of `n - i` then serves `i - n + 1`. Anything else is its own
  /// stem.
  const Symbol *Stem = nullptr;
  int Sign = 1;
  /// Of the reference that `new` or `construct` made: its class or length.
  const Symbol *Header = nullptr;

  const Symbol *operand(unsigned Index) const { return Parts[Index].Value; }
  bool isConstant() const { return Kind == Sum && Parts.empty(); }
  bool isBit() const { return Range.getUnsignedMax().ule(1); }
  void print(raw_ostream &OS, unsigned Depth = 0) const;
};

inline ConstantRange exactly(uint32_t Number) { return {APInt(32, Number)}; }
/// From \p Least to \p Most, both included, modulo 2^32.
ConstantRange between(int64_t Least, int64_t Most);
inline ConstantRange notZero() { return between(1, -1U); }

/// The range of \p S, given those of its parts.
ConstantRange
evaluateRange(const Symbol &S,
              function_ref<ConstantRange(const Symbol *)> RangeOf);

/// Makes symbols, each once.
class SymbolTable {
public:
  const Symbol *
  unknown(const ConstantRange &Range = ConstantRange::getFull(32));
  /// A reference that differs from every older symbol.
  const Symbol *newObject(const Symbol *Header);
  const Symbol *constant(uint32_t Number);
  /// A + Factor * B.
  const Symbol *add(const Symbol *A, const Symbol *B, uint32_t Factor = 1);
  const Symbol *subtract(const Symbol *A, const Symbol *B) {
    return add(A, B, -1);
  }
  const Symbol *toggle(const Symbol *A, const Symbol *B);
  const Symbol *negation(const Symbol *Bit) { return toggle(Bit, constant(1)); }
  const Symbol *compare(CmpInst::Predicate Predicate, const Symbol *A,
                        const Symbol *B);
  /// Any kind from Mul on.
  const Symbol *apply(Symbol::KindType Kind, ArrayRef<const Symbol *> Operands);

  /// The number that the next symbol will get.
  unsigned now() const { return Symbols.size(); }

private:
  Symbol &create();
  const Symbol *intern(Symbol::KindType Kind, uint32_t Constant,
                       ArrayRef<Symbol::Part> Parts);
  const Symbol *combine(Symbol::KindType Kind, const Symbol *A, const Symbol *B,
                        uint32_t Factor);
  const Symbol *normalForm(Symbol::KindType Kind, uint32_t Constant,
                           ArrayRef<Symbol::Part> Parts);

  std::deque<Symbol> Symbols;
  /// By a hash of the contents. On a collision the next key is tried.
  DenseMap<uint64_t, const Symbol *> Interned;
};

} // namespace rpl

#endif
