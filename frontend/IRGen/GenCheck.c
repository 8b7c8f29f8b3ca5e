// GenCheck.c - Writes runs of rpl.check.
//
// A run can fail in one direction only; what comes before it in the other
// direction has already made its claims true. It is ordered for the direction
// in which it can fail, so that no load comes before the check that protects
// it:
//
//     check a != nil    check i < length(a)        fail going forwards
//     a[i] += 1
//     check i < length(a)    check a != nil        fail going backwards
//
// If one statement's trailing run and the next one's leading run make the same
// claim, it is true in both directions, and both checks go.

#include "Generator.h"
#include "rpl/Support/CheckText.h"

#include <string.h>

enum { MAX_CONJUNCT_DEPTH = 6 };

typedef struct Check {
  Claim claim;
  const char *text;
  Direction direction;
  unsigned run;
  Value instruction; ///< NULL until it is written, and after it is cancelled
} Check;

bool wants_checks(const Generator *gen, Direction direction) {
  return gen->checks && (direction == FORWARDS || gen->checks_backwards);
}

bool are_too_many(const Generator *gen, size_t count) {
  enum { MOST_TELLING = 32 };
  return gen->only_telling && count > MOST_TELLING;
}

bool begin_checks(Generator *gen, Direction direction) {
  gen->direction = direction;
  ++gen->run;
  return wants_checks(gen, direction);
}

static Value write_check(Generator *gen, Claim claim, const char *text) {
  Range location = gen->location;
  Value zero = constant(gen, 0);
  Value operands[] = {claim.holds, string_constant(gen, text),
                      claim.first ? claim.first : zero,
                      claim.second ? claim.second : zero};
  set_location(gen, claim.blame);
  Value check = build_call(gen, declare_op(gen, IR_Check, NULL), operands,
                           RPL_COUNT(operands));
  set_location(gen, location);
  return check;
}

/// Writes a check of a run, marked with the direction in which it can fail.
static void write_directed(Generator *gen, Check *check) {
  check->instruction = write_check(gen, check->claim, check->text);
  LLVMSetMetadata(check->instruction, gen->fails_kind,
                  gen->direction_marks[check->direction]);
}

void prepare_direction_marks(Generator *gen) {
  static const char kind[] = "rpl.fails";
  static const char *const words[] = {
      [FORWARDS] = "forwards", [BACKWARDS] = "backwards"};
  gen->fails_kind = LLVMGetMDKindIDInContext(gen->context, kind, strlen(kind));
  for (size_t i = 0; i < RPL_COUNT(words); ++i) {
    LLVMMetadataRef word =
        LLVMMDStringInContext2(gen->context, words[i], strlen(words[i]));
    gen->direction_marks[i] = LLVMMetadataAsValue(
        gen->context, LLVMMDNodeInContext2(gen->context, &word, 1));
  }
}

void build_check(Generator *gen, Claim claim, const char *text) {
  write_check(gen, claim, text);
  forget_values(gen);
}

void end_checks(Generator *gen) {
  while (gen->deferred.count)
    write_directed(gen, gen->deferred.items[--gen->deferred.count]);
}

/// Whether an earlier check of the same claim, since the last statement, makes
/// this one needless. If that check only guarded the previous statement against
/// running backwards, it is erased too, as the header explains.
static bool is_covered(Generator *gen, Check *earlier) {
  if (!earlier || earlier->run == gen->run)
    return earlier != NULL;
  if (gen->direction == BACKWARDS)
    return false;
  if (earlier->direction == BACKWARDS && earlier->instruction) {
    LLVMInstructionEraseFromParent(earlier->instruction);
    earlier->instruction = NULL;
  }
  return true;
}

/// Whether the guard has the claim among its nearest conjuncts, as it has in
/// `p != nil && p.x`.
static bool implies(Value guard, Value claim, unsigned depth) {
  if (!guard || guard == claim)
    return guard != NULL;
  return depth && LLVMGetInstructionOpcode(guard) == LLVMAnd &&
         (implies(LLVMGetOperand(guard, 1), claim, depth - 1) ||
          implies(LLVMGetOperand(guard, 0), claim, depth - 1));
}

void require(Generator *gen, Claim claim, const char *format, ...) {
  if ((LLVMIsAConstantInt(claim.holds) && !LLVMIsNull(claim.holds)) ||
      implies(gen->guard, claim.holds, MAX_CONJUNCT_DEPTH))
    return;
  if (gen->guard)
    claim.holds =
        build_binary(gen, LLVMOr, build_not(gen, gen->guard), claim.holds);
  RplTuple key = {.first = claim.holds};
  if (is_covered(gen, rpl_map_get_tuple(&gen->values, key)))
    return;

  RplBuffer text = {0};
  va_list args;
  va_start(args, format);
  rpl_buffer_vprintf(&text, format, args);
  va_end(args);
  Check *check = NEW(gen->program, Check);
  *check = (Check){claim, intern(gen->program, text.data, text.length)->text,
                   gen->direction, gen->run, NULL};
  rpl_buffer_free(&text);

  rpl_map_put_tuple(&gen->values, key, check);
  if (gen->direction == FORWARDS)
    write_directed(gen, check);
  else
    PUSH(gen->program, gen->deferred, check);
}

Value emit_checked(Generator *gen, const Expr *expr) {
  gen->checks_evaluation = true;
  Value value = emit_value(gen, expr);
  gen->checks_evaluation = false;
  return value;
}

void check_operand(Generator *gen, Direction direction, const Expr *expr) {
  if (!begin_checks(gen, direction))
    return;
  emit_checked(gen, expr);
  end_checks(gen);
}

const char *name_of(Generator *gen, const Expr *expr) {
  RplBuffer quoted = {0};
  rpl_check_text_quote(&quoted, excerpt(gen->program, expr->range));
  const char *name = rpl_arena_strndup(&gen->program->arena,
                                       rpl_buffer_text(&quoted), quoted.length);
  rpl_buffer_free(&quoted);
  return name;
}
