// FastPath.h - The fast interpreter, for the common instructions.

#ifndef RPL_SIM_FASTPATH_H
#define RPL_SIM_FASTPATH_H

#include "Machine.h"

/// Runs up to `count` instructions, and stops short of any that is marked,
/// observed, rare or faulty. machine_step deals with that one.
void fast_path_run(Machine *machine, int64_t count);

/// Takes note that an address has been marked or unmarked.
void fast_path_update(Machine *machine, uint32_t address);

/// Whether observers are told of calls to the routine that holds this word.
static inline bool is_in_allocator(const PalWord *word) {
  return word->location && (word->location->routine->kind == ROUTINE_HEAP ||
                            word->location->routine->allocation);
}

/// Whether, in this direction, a branch is the target end of its pair. Taking
/// it while BR is zero then means that an assertion is false.
static inline bool only_receives(const PalWord *word, int direction) {
  return direction > 0 ? word->joins : word->splits;
}

/// The `zero` annotations between a word and the one that ran before it.
static inline const PalZero *zeros_before(const PalProgram *program,
                                          uint32_t address, int direction) {
  uint32_t gap = address + (direction < 0);
  return gap < program->words.count ? program->words.items[gap].zeros : NULL;
}

#endif
