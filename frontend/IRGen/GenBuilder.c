// GenBuilder.c - Builds instructions, and reuses those that it built since the
// last statement, so that a statement and its checks share their operands.

#include "Generator.h"

#include <llvm-c/DebugInfo.h>
#include <stdio.h>
#include <string.h>

/// An instruction is remembered under its operands and a number: its opcode,
/// plus VARIANT times what tells its kinds apart, such as a comparison's
/// predicate.
enum { VARIANT = 256 };

static const struct {
  const char *name, *signature;
} operations[] = {
#define RPL_OP(Enumerator, name, signature, inverse) {name, signature},
#include "rpl/IR/Ops.def"
};

LLVMTypeRef content_type(const Generator *gen, const Type *type) {
  return is_reference(type) ? gen->pointer_type : gen->int_type;
}

Value constant(const Generator *gen, int32_t number) {
  return LLVMConstInt(gen->int_type, (uint32_t)number, false);
}

Value string_constant(Generator *gen, const char *text) {
  const Symbol *symbol = intern_string(gen->program, text);
  RplTuple key = {.first = symbol};
  Value global = rpl_map_get_tuple(&gen->globals, key);
  if (global)
    return global;
  Value bytes =
      LLVMConstStringInContext2(gen->context, text, symbol->length, false);
  global = LLVMAddGlobal(gen->module, LLVMTypeOf(bytes), "text");
  LLVMSetInitializer(global, bytes);
  LLVMSetGlobalConstant(global, true);
  LLVMSetLinkage(global, LLVMPrivateLinkage);
  LLVMSetUnnamedAddress(global, LLVMGlobalUnnamedAddr);
  rpl_map_put_tuple(&gen->globals, key, global);
  return global;
}

void set_location(Generator *gen, Range range) {
  gen->location = range;
  LLVMSetCurrentDebugLocation2(
      gen->builder,
      LLVMDIBuilderCreateDebugLocation(gen->context, range.line, range.column,
                                       gen->subprogram, NULL));
}

static Value remember(Generator *gen, RplTuple key, Value value) {
  rpl_map_put_tuple(&gen->values, key, value);
  return value;
}

void forget_values(Generator *gen) {
  rpl_map_clear(&gen->values);
  gen->reads.count = 0;
}

Value build_binary(Generator *gen, LLVMOpcode opcode, Value left, Value right) {
  RplTuple key = {opcode, left, right, NULL};
  Value known = rpl_map_get_tuple(&gen->values, key);
  return known
             ? known
             : remember(gen, key,
                        LLVMBuildBinOp(gen->builder, opcode, left, right, ""));
}

Value build_compare(Generator *gen, LLVMIntPredicate predicate, Value left,
                    Value right) {
  RplTuple key = {LLVMICmp + predicate * VARIANT, left, right, NULL};
  Value known = rpl_map_get_tuple(&gen->values, key);
  return known ? known
               : remember(
                     gen, key,
                     LLVMBuildICmp(gen->builder, predicate, left, right, ""));
}

Value build_is_zero(Generator *gen, Value value) {
  return build_compare(gen, LLVMIntEQ, value, LLVMConstNull(LLVMTypeOf(value)));
}

Value build_not(Generator *gen, Value truth) {
  static const LLVMIntPredicate opposites[] = {
      [LLVMIntEQ] = LLVMIntNE,   [LLVMIntNE] = LLVMIntEQ,
      [LLVMIntUGT] = LLVMIntULE, [LLVMIntULE] = LLVMIntUGT,
      [LLVMIntUGE] = LLVMIntULT, [LLVMIntULT] = LLVMIntUGE,
      [LLVMIntSGT] = LLVMIntSLE, [LLVMIntSLE] = LLVMIntSGT,
      [LLVMIntSGE] = LLVMIntSLT, [LLVMIntSLT] = LLVMIntSGE};
  if (!LLVMIsAICmpInst(truth))
    return build_binary(gen, LLVMXor, truth,
                        LLVMConstAllOnes(LLVMTypeOf(truth)));
  return build_compare(gen, opposites[LLVMGetICmpPredicate(truth)],
                       LLVMGetOperand(truth, 0), LLVMGetOperand(truth, 1));
}

Value build_both(Generator *gen, Value left, Value right) {
  if (!left || !right)
    return left ? left : right;
  return build_binary(gen, LLVMAnd, left, right);
}

Value build_select(Generator *gen, Value truth, Value yes, Value no) {
  RplTuple key = {LLVMSelect, truth, yes, no};
  Value known = rpl_map_get_tuple(&gen->values, key);
  return known ? known
               : remember(gen, key,
                          LLVMBuildSelect(gen->builder, truth, yes, no, ""));
}

Value build_widen(Generator *gen, Value value) {
  if (LLVMTypeOf(value) != LLVMInt1TypeInContext(gen->context))
    return value;
  RplTuple key = {LLVMZExt, value, NULL, NULL};
  Value known = rpl_map_get_tuple(&gen->values, key);
  return known
             ? known
             : remember(gen, key,
                        LLVMBuildZExt(gen->builder, value, gen->int_type, ""));
}

Value build_load(Generator *gen, LLVMTypeRef type, Value cell,
                 const char *name) {
  RplTuple key = {LLVMLoad, cell, type, NULL};
  Value known = rpl_map_get_tuple(&gen->values, key);
  return known ? known
               : remember(gen, key,
                          LLVMBuildLoad2(gen->builder, type, cell, name));
}

Value build_alloca(Generator *gen, LLVMTypeRef type, const char *name) {
  LLVMBasicBlockRef current = LLVMGetInsertBlock(gen->builder);
  LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(gen->function);
  LLVMPositionBuilder(gen->builder, entry,
                      gen->last_alloca
                          ? LLVMGetNextInstruction(gen->last_alloca)
                          : LLVMGetFirstInstruction(entry));
  LLVMSetCurrentDebugLocation2(gen->builder, NULL);
  gen->last_alloca = LLVMBuildAlloca(gen->builder, type, name);
  LLVMPositionBuilderAtEnd(gen->builder, current);
  set_location(gen, gen->location);
  return gen->last_alloca;
}

static LLVMTypeRef letter_type(const Generator *gen, char letter,
                               LLVMTypeRef content) {
  switch (letter) {
  case 'v':
    return LLVMVoidTypeInContext(gen->context);
  case 'b':
    return LLVMInt1TypeInContext(gen->context);
  case 'i':
  case 'k':
    return gen->int_type;
  case 'T':
    return content;
  default:
    return gen->pointer_type;
  }
}

Value declare_op(Generator *gen, IrOp op, LLVMTypeRef content) {
  const char *stem = operations[op].name, *signature = operations[op].signature;
  bool has_suffix = stem[strlen(stem) - 1] == '.';
  bool holds_pointer = has_suffix && content == gen->pointer_type;
  Value *declared = &gen->operations[op][holds_pointer];
  if (*declared)
    return *declared;
  LLVMTypeRef types[8];
  unsigned count = 0;
  do
    types[count] = letter_type(gen, signature[count], content);
  while (signature[++count]);
  char name[32];
  snprintf(name, sizeof name, "%s%s", stem,
           holds_pointer ? "ptr"
           : has_suffix  ? "i32"
                         : "");
  *declared = LLVMAddFunction(
      gen->module, name,
      LLVMFunctionType(types[0], types + 1, count - 1, op == IR_Uncall));
  return *declared;
}

Value build_call(Generator *gen, Value callee, Value *operands, size_t count) {
  return LLVMBuildCall2(gen->builder, LLVMGlobalGetValueType(callee), callee,
                        operands, count, "");
}

Value build_op(Generator *gen, IrOp op, LLVMTypeRef content, Value first,
               Value second, Value third) {
  bool holds_pointer = content == gen->pointer_type;
  RplTuple key = {LLVMCall + (2 * op + holds_pointer) * VARIANT, first, second,
                  third};
  Value known = rpl_map_get_tuple(&gen->values, key);
  if (known)
    return known;
  Value operands[] = {first, second, third};
  return remember(gen, key,
                  build_call(gen, declare_op(gen, op, content), operands,
                             1 + (second != NULL) + (third != NULL)));
}

Value build_statement(Generator *gen, IrOp op, LLVMTypeRef content, Value first,
                      Value second) {
  Value operands[] = {first, second};
  forget_values(gen);
  Value statement = build_call(gen, declare_op(gen, op, content), operands,
                               1 + (second != NULL));
  erase_unused_values(gen);
  return statement;
}

// emit_checked evaluates all of `a[i] + 1`, though its checks use only `a` and
// `i`. Erasing the rest at once lets the next instructions reuse its memory;
// erased at the end, it would leave holes that slow every later pass.
void erase_unused_values(Generator *gen) {
  Value last = LLVMGetLastInstruction(LLVMGetInsertBlock(gen->builder));
  for (Value value = LLVMGetPreviousInstruction(last), earlier;
       value && value != gen->last_swept; value = earlier) {
    earlier = LLVMGetPreviousInstruction(value);
    if (LLVMGetTypeKind(LLVMTypeOf(value)) != LLVMVoidTypeKind &&
        !LLVMGetFirstUse(value) && !LLVMIsAAllocaInst(value))
      LLVMInstructionEraseFromParent(value);
  }
  gen->last_swept = last;
}
