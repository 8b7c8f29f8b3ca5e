// Machine.h - The PISA processor and its memory.
//
// PISA has no jump that forgets where it came from. A branch that is taken adds
// its offset to the register BR, and while BR is not zero the PC moves by BR
// instead of by one. The branch "sends" control to a partner, which "receives"
// it by adding the opposite offset:
//
//     a: BEQ $2 $0 b    ; taken: BR becomes b - a
//        ...
//     b: BEQ $2 $0 a    ; taken again: BR is zero, and control goes on
//
// If the two disagree, control runs wild. We call that a stray branch.
//
// Two things can be reversed. `direction` is the processor's own, which RBRA
// flips to run an uncall. `time` is flipped by us, to undo steps for the
// debugger, --reverse and --round-trip.

#ifndef RPL_SIM_MACHINE_H
#define RPL_SIM_MACHINE_H

#include "Console.h"
#include "Program.h"
#include "Sparse.h"

enum { STACK_POINTER = 1, MAIN_OBJECT = 1, STEPS_PER_BURST = 1 << 18 };

/// EXCH must not touch an instruction, and must note when the stack grows. Both
/// kinds of word are filled with this value, so the fast interpreter needs only
/// one comparison to notice them. If a program stores the value itself,
/// machine_step looks closer and lets it pass. While the heap's words are
/// recorded, those that have not been reached yet are filled with it too.
#define GUARD_WORD UINT32_C(0x9E3779B9)

/// Why the machine stopped. At a fault, the instruction at `pc` has not run.
typedef enum {
  STOP_NONE, ///< The steps that were asked for are done
  STOP_HALTED,
  STOP_MARK, ///< At an address given to machine_mark, such as a breakpoint
  STOP_INTERRUPTED,
  STOP_STEP_LIMIT,
  STOP_TRAP,
  STOP_STRAY_BRANCH,
  STOP_NOT_ZERO, ///< A `zero` annotation does not hold: a delocal is wrong
  STOP_GARBAGE,  ///< A register or a stack word is not zero at the end
  STOP_NO_INSTRUCTION,
  STOP_CODE_TOUCHED,
  STOP_STACK_FULL,
  STOP_MEMORY_FULL,
  STOP_OUTPUT_LOST
} Stop;

/// A call in progress.
typedef struct {
  uint32_t call; ///< The address of the branch that made it
  uint32_t stack_pointer;
} Frame;

typedef struct Machine Machine;

/// Watches a run. Either function may be NULL.
typedef struct Observer {
  /// Called before each instruction. If it is set, the fast interpreter is not
  /// used.
  void (*step)(struct Observer *self, const Machine *machine);
  /// An allocator's routine has been entered, or is about to be left; its frame
  /// is on top.
  void (*allocator_call)(struct Observer *self, const Machine *machine,
                         bool entering);
  struct Observer *next;
} Observer;

struct Machine {
  uint32_t reg[REGISTER_COUNT];
  uint32_t pc, br;
  int direction; ///< The processor's: 1 or -1
  int time;      ///< -1 while the run is being undone
  int64_t steps;
  Sparse memory;
  uint32_t stack_peak; ///< The first stack address that was never touched
  Sparse reached;      ///< A bit for each heap word; no table unless recorded
  RPL_ARRAY(Frame) frames;

  const PalProgram *program;
  Console *console; ///< NULL keeps the run silent
  size_t max_bytes;
  bool has_history;      ///< Undoing `steps` steps leads back to the start
  bool checks_zeros;     ///< Stop where a `zero` annotation does not hold
  bool is_debugged;      ///< Record EMIT, and calls even without annotations
  int64_t furthest_step; ///< Steps up to here have run and printed before
  Observer *observers;
  RPL_ARRAY(uint32_t) emitted;
  bool *marks;        ///< By address: machine_run stops here
  struct Slot *slots; ///< The fast path's code, decoded on first use
};

/// Makes a machine that stands at the program's start. Set its options before
/// it first runs.
void machine_init(Machine *machine, const PalProgram *program,
                  size_t max_bytes);
void machine_free(Machine *machine);
void machine_observe(Machine *machine, Observer *observer);

/// Runs one instruction, with every check.
Stop machine_step(Machine *machine);

/// Runs up to `count` instructions, but returns after about STEPS_PER_BURST so
/// that the caller can look for Ctrl-C. It stops before a marked instruction,
/// other than the first. When undoing, it stops after undoing a marked one,
/// which is the same state.
Stop machine_run(Machine *machine, int64_t count);
void machine_mark(Machine *machine, uint32_t address, bool marked);

/// Reverses time, so that the next step undoes the last.
void machine_turn(Machine *machine);

/// Whether the next instruction ends the run.
bool machine_is_halted(const Machine *machine);

/// The `zero` annotation that does not hold at this point, or NULL.
const PalZero *machine_broken_zero(const Machine *machine);

/// Whether the next step is one that has not run before.
static inline bool machine_is_at_new_step(const Machine *machine) {
  return machine->time > 0 && machine->steps >= machine->furthest_step;
}

/// A step prints only the first time that it runs.
static inline bool machine_prints(const Machine *machine) {
  return machine->console && machine_is_at_new_step(machine);
}

static inline uint32_t machine_operand(const Machine *machine,
                                       PalOperand operand) {
  return operand.is_register ? machine->reg[operand.value] : operand.value;
}

/// The word that EXCH reaches at an address, or NULL with the cause in `fault`.
uint32_t *machine_cell(Machine *machine, uint32_t address, Stop *fault);

/// From now on, records which of the heap's words EXCH reaches. Those that are
/// not zero count as reached already.
void machine_record_heap_words(Machine *machine);
bool machine_has_reached(const Machine *machine, uint32_t address);

/// Reads a word without touching it. An instruction reads as 0.
uint32_t machine_peek(const Machine *machine, uint32_t address);
/// Returns false if the address cannot hold data.
bool machine_poke(Machine *machine, uint32_t address, uint32_t value);

/// Moves `*address` up to the next word that is not zero, if there is one
/// before `end`.
bool machine_next_nonzero(const Machine *machine, uint64_t *address,
                          uint64_t end);

#endif
