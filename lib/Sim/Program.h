// Program.h - A loaded .pal file: its words, and what its annotations say.

#ifndef RPL_SIM_PROGRAM_H
#define RPL_SIM_PROGRAM_H

#include "Opcodes.h"
#include "rpl/Support/Buffer.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Map.h"

#define PAL_HEADER ";; pendulum pal file"

enum { PAL_MAX_BYTES = 256 << 20, PAL_MAX_WORDS = 1 << 23 };

/// A piece of the file's text.
typedef struct {
  const char *text;
  size_t length;
} Span;

typedef struct {
  const char *path;
  bool is_user; ///< As opposed to the run-time library
  bool was_read;
  RplBuffer text; ///< Read on first use; empty if that failed
} PalFile;

typedef struct {
  const char *name, *type;
  const char *qualified_name; ///< "Class::name"
  uint32_t offset;
} PalField;

typedef struct {
  const char *name;
  uint32_t base, header_words;
  RPL_ARRAY(PalField) own_fields;
} PalClass;

/// A register or a number.
typedef struct {
  bool is_register;
  uint32_t value;
} PalOperand;

enum { CLASS_INT_ARRAY = -1, CLASS_REFERENCE_ARRAY = -2 };

enum { MAX_BLOCK_SIZES = 64, MAX_HEADER_WORDS = 2 };

/// What an `allocates` annotation says: where a routine has the address and the
/// size of the block that it allocates.
typedef struct {
  PalOperand block, size;
  uint32_t granted; ///< 0 for the next power of two
  uint32_t header_words;
  int32_t class_id;
  /// Block sizes to try first, ascending up to a zero.
  uint32_t sizes[MAX_BLOCK_SIZES + 1];
  bool is_exact; ///< Whether a larger request gets just what it asks for
  Span annotation;
} PalAllocation;

typedef enum {
  ROUTINE_ENTRY,
  ROUTINE_METHOD,
  ROUTINE_HEAP,
  ROUTINE_RUNTIME
} RoutineKind;

typedef struct {
  const char *name; ///< Without ".inverse"
  bool is_inverse;
  bool is_part; ///< Of a long method; only it or its other parts call this
  RoutineKind kind;
  const PalAllocation *allocation; ///< NULL unless a call takes a block
  Span annotation;
} PalRoutine;

/// A place in one method.
typedef struct {
  const char *method;
  PalFile *file; ///< NULL if the place is unknown
  uint32_t line, column;
  bool is_inverted; ///< The code is the method's, read backwards
} PalSite;

/// Where code came from: a site in the routine, then one in each method that
/// was inlined there.
typedef struct {
  const PalRoutine *routine;
  const PalSite *sites;
  uint32_t depth;
  uint32_t user_depth; ///< The sites up to the last that is in a user's file
  Span annotation;
} PalLocation;

typedef struct {
  const char *name, *type;
  bool is_address; ///< The word points to the variable's cell
  int32_t offset;
  uint32_t begin, end; ///< The addresses at which it is in scope
} PalVariable;

/// A local begins or ends here, so its register must be zero.
typedef struct PalZero {
  const char *name;
  uint8_t reg;
  const struct PalZero *next;
  const PalLocation *location;
  Span annotation;
} PalZero;

/// The instructions that a failed check jumps to, and the message for it.
typedef struct {
  const char *text;
  PalOperand values[2];
  Span annotation;
} PalTrap;

/// A trap's length, and the index in it of the branch that the check lands on.
enum { TRAP_WORDS = 5, TRAP_ENTRY = 2 };

typedef struct {
  uint8_t opcode;
  uint8_t reg[MAX_OPERANDS];
  uint32_t immediate; ///< For a branch, the address of its target
  bool joins;         ///< A branch where two paths meet, as at `fi`
  bool splits;        ///< Its partner, where they part, as at `if`
  uint32_t line;
  const char *line_text;
  const char *mnemonic;         ///< Within `line_text`
  const PalLocation *location;  ///< NULL outside any routine
  const PalZero *zeros;         ///< Hold between this word and the one before
  const PalTrap *trap;          ///< Set on the branch that enters a trap
  const PalAllocation *request; ///< Set on a call that takes a block
} PalWord;

typedef struct {
  const char *name;
  uint32_t address;
} PalLabel;

typedef struct {
  const char *name;
  RPL_ARRAY(PalWord) words;
  uint32_t start;
  RPL_ARRAY(PalLabel *) labels; ///< By rising address
  RplMap labels_by_name;

  bool is_annotated; ///< The rest is zero unless rplc wrote the file
  bool has_checks, is_inverted;
  uint32_t opt_level;
  uint32_t stack_base, stack_words;
  uint32_t heap_base, region_words;
  bool keeps_links_apart; ///< Every free word of its heap is zero
  uint32_t main_class;
  RPL_ARRAY(PalFile *) files; ///< By number; may have gaps
  RPL_ARRAY(PalClass) classes;
  RplMap classes_by_name;
  RPL_ARRAY(PalVariable) variables;
  RPL_ARRAY(Span) global_annotations;
  RplArena arena;
} PalProgram;

/// Loads `text`, which must outlive the program. With `pendvm`, takes whatever
/// PendVM takes and gives it PendVM's meaning. Returns false after writing
/// errors; the program is to be freed either way.
bool pal_load(PalProgram *program, const char *name, const char *text,
              bool pendvm);
void pal_free(PalProgram *program);

/// The instruction at an address, or NULL for data and what lies outside.
static inline const PalWord *pal_instruction(const PalProgram *program,
                                             uint32_t address) {
  if (address >= program->words.count)
    return NULL;
  const PalWord *word = &program->words.items[address];
  return word->opcode == OP_DATA ? NULL : word;
}

static inline bool pal_holds(const PalProgram *program, uint32_t address,
                             Opcode opcode) {
  const PalWord *word = pal_instruction(program, address);
  return word && word->opcode == opcode;
}

/// Whether a word lies between the code and the stack, where rplc's programs
/// have nothing but the heap and its tables.
static inline bool pal_is_heap_word(const PalProgram *program,
                                    uint32_t address) {
  return address >= program->words.count && address < program->stack_base;
}

/// The trap that a branch leads to, or NULL.
const PalTrap *pal_trap_behind(const PalProgram *program,
                               const PalWord *branch);

/// Finds the FINISH at which a run that does not fail ends.
bool pal_find_finish(const PalProgram *program, uint32_t *address);

/// The last label at or before an address, or NULL.
const PalLabel *pal_label_before(const PalProgram *program, uint32_t address);

/// Takes the next mnemonic, operand or label off a line. Empty at its end.
Span pal_next_token(const char **cursor);

/// Appends a word as it was written, without its label and comment.
void pal_spell(RplBuffer *out, const PalWord *word);

/// The place of a word in the .pal file.
RplPlace pal_word_place(const PalProgram *program, uint32_t address);

/// The place of a site, with its line if the source can be read.
RplPlace pal_site_place(const PalSite *site);

/// Return NULL, and 0, for a class that does not exist.
const PalClass *pal_class(const PalProgram *program, uint32_t id);
uint32_t pal_class_id(const PalProgram *program, Span name);

#endif
