//===- Ops.h - Recognizing the operations of reversible IR ------*- C++ -*-===//

#ifndef RPL_IR_OPS_H
#define RPL_IR_OPS_H

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

namespace rpl {
using namespace llvm;

enum class Op {
  None,
#define RPL_OP(Enumerator, Name, Signature, Inverse) Enumerator,
#include "rpl/IR/Ops.def"
};

constexpr StringLiteral ReversibleAttr = "rpl-reversible";
constexpr StringLiteral ReceiverAttr = "rpl-this";
/// Marks a routine of a run-time library, which moves no reference between the
/// cells that it is given.
constexpr StringLiteral RuntimeAttr = "rpl-runtime";
constexpr StringLiteral VariableMetadata = "rpl.variable";
constexpr StringLiteral VTableMetadata = "rpl.vtable";
/// Follows the name of a method in that of its part, and precedes a number.
constexpr StringLiteral PartMark = "$part";
constexpr StringLiteral EntryName = "main";
constexpr StringLiteral MainObjectName = "rpl.object";

/// What a call of \p F does: Call for any function that is not an operation.
Op classifyCallee(const Function &F);
/// None unless \p V is a direct call.
Op classify(const Value *V);
Op inverseOf(Op O);
/// The letters that Ops.def explains.
StringRef signatureOf(Op O);
FunctionType *typeOf(Op O, LLVMContext &Context, Type *Content);
/// \p Content selects the suffix of an operation that has one.
Function *declare(Module &M, Op O, Type *Content = nullptr);
/// The type that the suffix of \p F names, or null.
Type *contentType(const Function &F);

inline bool isStatement(Op O) { return O >= Op::Local && O <= Op::Uncall; }
inline bool isControl(Op O) { return O >= Op::If && O <= Op::Until; }
inline bool isCall(Op O) { return O == Op::Call || O == Op::Uncall; }
/// Whether \p O changes its first operand by its second, which must not read
/// it.
inline bool isUpdate(Op O) { return O >= Op::Local && O <= Op::Uncopy; }
inline bool isAllocation(Op O) { return O >= Op::New && O <= Op::DeleteArray; }

/// The method that a Call or Uncall runs, and its arguments.
Function *calleeOf(const CallInst &Call);
ArrayRef<Use> argumentsOf(const CallInst &Call);
/// The test or assertion of a control operation.
Value *conditionOf(const CallInst &Control);
/// The text of a Check or Print.
StringRef textOf(const CallInst &Statement);
unsigned constantOperand(const CallInst &Call, unsigned Index);
/// What \p Statement adds to \p Cell, if it adds or subtracts a constant there.
std::optional<int64_t> constantStep(const CallInst &Statement,
                                    const Value *Cell);
/// Whether anything in \p M uses one of these operations.
bool usesAny(const Module &M, ArrayRef<Op> Kinds);

bool isReceiver(const Argument &Parameter);
/// The name and type that the source gives a variable or parameter, if any.
std::pair<StringRef, StringRef> describe(const Value &V);
/// Whether \p V is the alloca of a constructed object.
bool isStorage(const Value *V);
/// Whether \p V is a variable that no read reaches through `rpl.guard`.
bool isUnguardedVariable(const Value *V);
/// Whether \p U stands for a cell, as opposed to the number that is its
/// address.
bool usesAsCell(const Use &U);

/// Whether two expressions are the same tree.
bool sameExpression(const Value *A, const Value *B);
/// Visits each instruction of the expression \p Root once.
void walkExpression(Value *Root, function_ref<void(Instruction &)> Visit);
/// A run of checks shares its expressions; this lets a walk visit them once.
using SeenExpressions = SmallPtrSet<Value *, 8>;
/// Visits the variables and parameters that a statement or control operation
/// names, but for those in expressions that are already \p Seen.
void walkVariables(CallInst &Statement, SeenExpressions &Seen,
                   function_ref<void(Value &)> Visit);
bool readsCell(Value *Expression, const Value *Cell);
/// Whether a call with these arguments plainly passes one cell twice.
bool repeatsCell(const Function &Callee, ArrayRef<Value *> Arguments);
/// Whether \p I is arithmetic that takes a loop, and so becomes a call.
bool needsRoutine(const Instruction &I);
/// Erases the expressions and variables that nothing uses.
void eraseDeadExpressions(Function &F);

inline bool isPart(const Function &F) { return F.getName().contains(PartMark); }
/// The name of \p F, or of the method that it is a part of.
std::string methodName(const Function &F);
/// The line on which the method begins, if that is known.
DebugLoc headerLocation(const Function &F);

/// An integer module flag.
uint32_t getFlag(const Module &M, StringRef Name, uint32_t Default = 0);
StringRef getTextFlag(const Module &M, StringRef Name, StringRef Default = "");
void setFlag(Module &M, StringRef Name, uint32_t Number);
inline bool hasChecks(const Module &M) { return getFlag(M, "rpl.checks"); }

} // namespace rpl

#endif
